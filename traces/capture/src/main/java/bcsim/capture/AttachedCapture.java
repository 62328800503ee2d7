package bcsim.capture;

import bcsim.capture.Status.Figure;
import bcsim.capture.Status.Phase;
import bcsim.capture.Status.Text;
import java.io.Closeable;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.util.concurrent.TimeUnit;

/**
 * One run of the command, inside the server: it puts the hooks in, lists the cache, writes the
 * binary form and takes the hooks out. It keeps its own time, so it does not need the command.
 */
final class AttachedCapture implements Sink {
  private static final long REPORT_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Request request;
  private final RegionServer server;
  private final Recorder recorder;
  private final Instrumentation instrumentation;
  private final TraceDirectory directory;
  private final Closeable lock;
  private final Status status = new Status();
  private final RecordEncoder records = new RecordEncoder();
  private final Totals totals;

  private Closeable hooks = () -> {};
  private CaptureFile file;
  private long start = System.nanoTime();
  private long lastReport;

  AttachedCapture(
      Request request, RegionServer server, Recorder recorder, Instrumentation instrumentation)
      throws IOException {
    this.request = request;
    this.server = server;
    this.recorder = recorder;
    this.instrumentation = instrumentation;
    directory = new TraceDirectory(request.options.directory);
    totals = new Totals(request.options.sampleRate);
    lock = directory.lock();
  }

  @Override
  public void open() throws IOException, NoSuchMethodException {
    status.set(Text.RELEASE, server.release);
    status.set(Figure.CACHE_BYTES, server.cache.getMaxSize());
    Causes.configure(server);
    hooks = Hooks.attach(instrumentation);
    if (recorder.fault() == null) {
      String name = TraceDirectory.traceName(directory.lastNumber() + 1, ".bcap");
      status.set(Text.FILE, name);
      Frame setup = Setup.describe(server, request.options.sampleRate);
      file = new CaptureFile(directory.path.resolve(name), setup);
    }
    start = System.nanoTime();
    lastReport = start;
  }

  @Override
  public void resume() throws IOException, ReflectiveOperationException {
    report(Phase.LISTING);
    totals.beginListing();
    long listingStart = System.nanoTime();
    records.beginListing(listingStart);
    new CacheListing(server, recorder, records::addWarning, this::addListed).run();
    flush();
    // Listing a large cache must not use up the duration.
    start += System.nanoTime() - listingStart;
    report(Phase.RECORDING);
  }

  private void addListed(Row row) throws IOException {
    if (add(row)) {
      flush();
    }
  }

  @Override
  public boolean add(Row row) {
    totals.add(row);
    records.add(row);
    return records.isFull();
  }

  @Override
  public void addDropped(long rows) {
    totals.addDropped(rows);
    records.addDropped(rows);
  }

  @Override
  public void flush() throws IOException {
    if (!records.frame.isEmpty()) {
      file.append(records.frame);
    }
  }

  @Override
  public void suspend() throws IOException {
    if (status.phase() != Phase.PAUSED && !recorder.isOff()) {
      report(Phase.PAUSED);
    }
  }

  @Override
  public boolean isDone() throws IOException {
    if (System.nanoTime() - lastReport >= REPORT_NANOS) {
      file.update(recorder.timings.settings());
      report(status.phase());
    }
    if (file.length() >= request.options.maxDiskBytes) {
      status.set(Text.ENDED_EARLY, "the file reached --max-disk; raise that, or use --sample");
    } else if (directory.stopFile().toFile().exists()) {
      status.set(Text.ENDED_EARLY, "it was asked to stop");
    }
    return !status.get(Text.ENDED_EARLY).isEmpty() || elapsedMillis() >= request.millis;
  }

  @Override
  public void close() throws IOException {
    try {
      updateFigures();
      if (status.get(Text.ENDED_EARLY).isEmpty() && elapsedMillis() < request.millis) {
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
          open.finish(recorder.timings.settings());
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
    status.set(Figure.MILLIS, elapsedMillis());
    status.set(Figure.FILE_BYTES, file == null ? 0 : file.length());
  }

  private long elapsedMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
  }
}
