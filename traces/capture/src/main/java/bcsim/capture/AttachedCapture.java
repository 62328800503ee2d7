package bcsim.capture;

import bcsim.capture.Status.Figure;
import bcsim.capture.Status.Phase;
import bcsim.capture.Status.Text;
import java.io.Closeable;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;

/**
 * One capture in the binary form, inside the server: it puts the hooks in, lists the cache, writes
 * the file and takes the hooks out. It keeps its own time, so it does not need the command.
 */
final class AttachedCapture implements Sink {
  /** The totals come no more often, and a report costs as much as a small sample's rows. */
  private static final long REPORT_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final Options options;
  private final RegionServer server;
  private final Recorder recorder;
  private final Instrumentation instrumentation;
  private final TraceDirectory directory;
  private final Closeable lock;
  private final Status status = new Status();
  private final RecordEncoder records = new RecordEncoder();
  private final Totals totals;
  private final FileAges ages;
  private final RateChooser rates;

  private Closeable hooks = () -> {};
  private CaptureFile file;
  private long start = System.nanoTime();
  private long lastReport;
  private long dropped;
  private boolean recording;

  AttachedCapture(
      Options options, RegionServer server, Recorder recorder, Instrumentation instrumentation)
      throws IOException {
    this.options = options;
    this.server = server;
    this.recorder = recorder;
    this.instrumentation = instrumentation;
    directory = new TraceDirectory(options.directory);
    totals = new Totals(options, recorder.stores, records);
    ages = new FileAges(server, recorder.stores);
    rates = new RateChooser(options.maxDiskBytes, options.millis);
    lock = directory.lock();
  }

  @Override
  public void open() throws IOException, ReflectiveOperationException {
    status.set(Text.RELEASE, server.release);
    status.set(Figure.CACHE_BYTES, server.cache.getMaxSize());
    Causes.configure(server);
    // Server threads would wait for each other while the first of them set these classes up.
    for (Class<?> type : Arrays.asList(Internals.class, CellPosition.class, BlockSizes.class)) {
      Class.forName(type.getName());
    }
    hooks = Hooks.attach(instrumentation);
    if (recorder.fault() == null) {
      String name = TraceDirectory.traceName(directory.lastNumber() + 1, ".bcap");
      status.set(Text.FILE, name);
      fitListing();
      Frame setup = Setup.describe(server, recorder.sampleRate());
      file = new CaptureFile(directory.path.resolve(name), recorder.sampleRate(), setup);
    }
    start = System.nanoTime();
    lastReport = start;
  }

  @Override
  public void resume() throws IOException {
    fitListing();
    status.set(Figure.RESIDENTS, server.cache.getBlockCount());
    report(Phase.LISTING);
    recorder.ranges.clear();
    long listingStart = System.nanoTime();
    records.beginListing(listingStart);
    new CacheListing(server, recorder, records::addWarning, this::addListed).run();
    flush();
    rates.afterListing(file.length());
    // Listing a large cache must not use up the duration.
    start += System.nanoTime() - listingStart;
    recording = true;
  }

  private void fitListing() throws IOException {
    if (!options.rateIsGiven) {
      lowerRate(rates.beforeListing(server.cache.getBlockCount()));
    }
  }

  private void lowerRate(double rate) throws IOException {
    if (rate < recorder.sampleRate()) {
      if (file != null) {
        file.update(rate, recorder.timings.settings());
        records.addRate(rate);
      }
      recorder.lowerSampleRate(rate);
      recorder.log("lowered the sample rate to " + rate + ", to fit the disk");
      report(status.phase());
    }
  }

  private void addListed(Row row) throws IOException {
    if (add(row)) {
      flush();
    }
  }

  @Override
  public boolean add(Row row) {
    // The row may have waited in the buffer while the rate was lowered.
    if (!row.op.isSampled() || recorder.isSampled(row.file, row.offset)) {
      records.add(row);
    }
    if (row.op == Row.Op.OPEN) {
      OptionalLong age = ages.seconds((Row.Open) row, System.currentTimeMillis());
      age.ifPresent(seconds -> records.addAge((Row.Open) row, seconds));
    }
    return records.isFull();
  }

  @Override
  public void addDropped(long rows) {
    dropped += rows;
    records.addDropped(rows);
  }

  @Override
  public void tick() throws IOException {
    // This comes only now, so that whoever sees the phase may count on every read from then on.
    if (status.phase() != Phase.RECORDING) {
      report(Phase.RECORDING);
    }
    totals.see(server.memStoreUse());
    if (totals.isDue(elapsedMillis())) {
      totals.write(elapsedMillis());
      ages.forgetStores();
    }
    if (!options.rateIsGiven) {
      lowerRate(rates.adjust(elapsedMillis(), file.length()));
    }
  }

  @Override
  public void flush() throws IOException {
    if (!records.frame.isEmpty()) {
      file.append(records.frame);
    }
  }

  @Override
  public void suspend() throws IOException {
    if (recording) {
      recording = false;
      totals.see(server.memStoreUse());
      totals.write(elapsedMillis());
      flush();
    }
    if (status.phase() != Phase.PAUSED && !recorder.isOff()) {
      report(Phase.PAUSED);
    }
  }

  @Override
  public boolean isDone() throws IOException {
    if (System.nanoTime() - lastReport >= REPORT_NANOS) {
      file.update(recorder.sampleRate(), recorder.timings.settings());
      report(status.phase());
    }
    if (file.length() >= options.maxDiskBytes) {
      status.set(Text.ENDED_EARLY, "the file reached --max-disk; raise that, or lower --sample");
    } else if (directory.stopFile().toFile().exists()) {
      status.set(Text.ENDED_EARLY, "it was asked to stop");
    }
    return !status.get(Text.ENDED_EARLY).isEmpty() || elapsedMillis() >= options.millis;
  }

  @Override
  public void close() throws IOException {
    try {
      updateFigures();
      if (status.get(Text.ENDED_EARLY).isEmpty() && elapsedMillis() < options.millis) {
        status.set(Text.ENDED_EARLY, "the server is shutting down");
      }
      attempt(hooks);
      attempt(this::finishFile);
      if (recorder.fault() != null) {
        status.fail(recorder.fault());
      }
      status.set(Phase.FINISHED);
      status.store(directory);
      Files.deleteIfExists(directory.stopFile());
      recorder.log("detached");
    } finally {
      Agent.forgetCapture();
      lock.close();
    }
  }

  private void finishFile() throws IOException {
    if (file != null) {
      try (CaptureFile open = file) {
        // After a fault the last frame may be torn, which only an unfinished file allows.
        if (recorder.fault() == null) {
          open.finish(recorder.sampleRate(), recorder.timings.settings());
        }
      }
    }
  }

  /** One step of closing must not keep the others from running. */
  private void attempt(Closeable step) {
    try {
      step.close();
    } catch (Throwable fault) {
      recorder.fail(fault);
    }
  }

  private void report(Phase phase) throws IOException {
    updateFigures();
    status.set(phase);
    status.store(directory);
    lastReport = System.nanoTime();
  }

  private void updateFigures() {
    totals.copyTo(status);
    status.set(Text.SAMPLE_RATE, Double.toString(recorder.sampleRate()));
    status.set(Figure.DROPPED_ROWS, dropped);
    status.set(Figure.MILLIS, elapsedMillis());
    status.set(Figure.FILE_BYTES, file == null ? 0 : file.length());
  }

  private long elapsedMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
  }
}
