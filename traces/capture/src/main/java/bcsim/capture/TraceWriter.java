package bcsim.capture;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The one thread that formats, compresses and writes. It polls, so no server thread wakes it. */
final class TraceWriter extends Thread {
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long FLUSH_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long FINISH_MILLIS = 5000;

  private final Recorder recorder;
  private final Options options;
  private final CsvBuffer csv =
      new CsvBuffer(System.currentTimeMillis() - System.nanoTime() / 1_000_000);

  private long lastFlush = System.nanoTime();

  /** Whether the next row follows a span in which the cache changed unobserved. */
  private boolean afterGap;

  TraceWriter(Recorder recorder, Options options) {
    super("bcsim-capture");
    setDaemon(true);
    this.recorder = recorder;
    this.options = options;
  }

  /** Writes what is buffered, but does not let a stuck disk hold up the JVM's exit. */
  void finish() {
    recorder.turnOff();
    LockSupport.unpark(this);
    try {
      join(FINISH_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void run() {
    try (TraceDirectory directory =
        new TraceDirectory(
            options.directory, options.maxDiskBytes, CsvBuffer.header(options.sampleRate))) {
      recorder.log("capturing into " + options.directory);
      afterGap = directory.hasHistory();
      while (!recorder.isOff()) {
        if (!step(directory)) {
          LockSupport.parkNanos(POLL_NANOS);
        }
      }
      writeEverything(directory);
    } catch (Throwable fault) {
      recorder.fail(fault);
      while (recorder.poll() != null) {
        // Gives the buffered rows' memory back to the server.
      }
    }
  }

  /** Returns whether more rows may be waiting. */
  private boolean step(TraceDirectory directory) throws IOException {
    boolean paused = TraceDirectory.isPaused(options.directory);
    recorder.setPaused(paused);
    if (paused) {
      writeEverything(directory);
      afterGap = directory.hasHistory();
      return false;
    }
    boolean full = fill();
    if (full || System.nanoTime() - lastFlush >= FLUSH_NANOS) {
      flush(directory);
    }
    return full;
  }

  private void writeEverything(TraceDirectory directory) throws IOException {
    while (fill()) {
      flush(directory);
    }
    flush(directory);
    directory.completeFile();
  }

  /** Returns whether it stopped because the member is full. */
  private boolean fill() {
    while (!csv.isFull()) {
      Row row = recorder.poll();
      if (row == null) {
        return false;
      }
      if (afterGap) {
        afterGap = false;
        csv.add(new Row(row.nanoTime, Row.Op.RESTART, "", 0));
      }
      csv.add(row);
    }
    return true;
  }

  private void flush(TraceDirectory directory) throws IOException {
    long dropped = recorder.takeDropped();
    if (dropped > 0) {
      csv.addDropped(dropped);
    }
    if (!csv.isEmpty()) {
      directory.write(csv.takeMember());
    }
    lastFlush = System.nanoTime();
  }
}
