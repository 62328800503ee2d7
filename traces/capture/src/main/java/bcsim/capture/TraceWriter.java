package bcsim.capture;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The agent's one thread, which moves rows to a sink. It polls, so no server thread wakes it. */
final class TraceWriter extends Thread {
  private static final long BUSY_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** With few rows, waking is most of the thread's cost. The buffer holds this long of a burst. */
  private static final long QUIET_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  /** It is quiet if the longer wait would fill less of the buffer than this. */
  private static final double QUIET_SHARE_OF_BUFFER = 0.125;

  private static final long FLUSH_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long FINISH_MILLIS = 5000;

  private final Recorder recorder;
  private final TraceDirectory directory;
  private final Sink sink;
  private final Thread shutdownHook = new Thread(this::finish, "bcsim-capture-shutdown");

  private long lastFlush = System.nanoTime();
  private long waitNanos = BUSY_POLL_NANOS;
  private long rowsSinceWait;

  TraceWriter(Recorder recorder, TraceDirectory directory, Sink sink) {
    super("bcsim-capture");
    setDaemon(true);
    this.recorder = recorder;
    this.directory = directory;
    this.sink = sink;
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
    try {
      Runtime.getRuntime().addShutdownHook(shutdownHook);
      capture();
    } catch (Throwable fault) {
      recorder.fail(fault);
      while (recorder.poll() != null) {
        // Gives the buffered rows' memory back to the server.
      }
    }
    try {
      sink.close();
    } catch (Throwable fault) {
      recorder.fail(fault);
    }
    try {
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    } catch (IllegalStateException e) {
      // The JVM is exiting, and the hook is waiting for this thread.
    }
  }

  private void capture() throws Exception {
    sink.open();
    recorder.log("capturing into " + directory.path);
    while (!recorder.isOff() && !sink.isDone()) {
      if (!step()) {
        waitForRows();
      }
    }
    recorder.turnOff();
    writeEverything();
  }

  private void waitForRows() {
    double expected = (double) rowsSinceWait * QUIET_POLL_NANOS / waitNanos;
    boolean quiet = expected < QUIET_SHARE_OF_BUFFER * recorder.capacity();
    waitNanos = quiet ? QUIET_POLL_NANOS : BUSY_POLL_NANOS;
    rowsSinceWait = 0;
    LockSupport.parkNanos(waitNanos);
  }

  /** Returns whether more rows may be waiting. */
  private boolean step() throws Exception {
    if (directory.isPaused()) {
      recorder.setPaused(true);
      writeEverything();
      return false;
    }
    if (!recorder.isRecording() && !recorder.isOff()) {
      sink.resume();
      recorder.setPaused(false);
    }
    boolean full = fill();
    sink.tick();
    if (full || System.nanoTime() - lastFlush >= FLUSH_NANOS) {
      flush();
    }
    return full;
  }

  private void writeEverything() throws IOException {
    while (fill()) {
      flush();
    }
    flush();
    sink.suspend();
  }

  /** Returns whether it stopped because the sink is full. */
  private boolean fill() {
    for (Row row = recorder.poll(); row != null; row = recorder.poll()) {
      rowsSinceWait++;
      if (sink.add(row)) {
        return true;
      }
    }
    return false;
  }

  private void flush() throws IOException {
    long dropped = recorder.takeDropped();
    if (dropped > 0) {
      sink.addDropped(dropped);
    }
    sink.flush();
    lastFlush = System.nanoTime();
  }
}
