package bcsim.capture;

import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jctools.queues.atomic.MpscAtomicArrayQueue;

/** All that server threads share with the writer. Nothing they call here takes a lock or waits. */
final class Recorder {
  private enum State {
    PAUSED,
    RECORDING,
    OFF
  }

  private final AtomicReference<State> state = new AtomicReference<>(State.PAUSED);
  private final AtomicBoolean failed = new AtomicBoolean();
  private final LongAdder dropped = new LongAdder();
  private final Consumer<String> log;

  // Set before the first change of state, which publishes them.
  private Queue<Row> buffer;
  private double sampleRate;

  private long droppedAndTaken;

  Recorder(Consumer<String> log) {
    this.log = log;
  }

  void open(Options options) {
    buffer = new MpscAtomicArrayQueue<>(options.bufferRows);
    sampleRate = options.sampleRate;
    setPaused(TraceDirectory.isPaused(options.directory));
  }

  boolean isRecording() {
    return state.get() == State.RECORDING;
  }

  boolean isOff() {
    return state.get() == State.OFF;
  }

  void setPaused(boolean paused) {
    state.updateAndGet(now -> now == State.OFF ? now : paused ? State.PAUSED : State.RECORDING);
  }

  /** There is no way back on. */
  void turnOff() {
    state.set(State.OFF);
  }

  void fail(Throwable fault) {
    turnOff();
    if (failed.compareAndSet(false, true)) {
      log("turned off, the server is unaffected: " + fault);
    }
  }

  void log(String message) {
    log.accept("bcsim-agent: " + message);
  }

  /** Depends on the block alone, so a block is in the sample with all its accesses or with none. */
  boolean isSampled(String file, long offset) {
    if (sampleRate == 1) {
      return true;
    }
    // SplitMix64's mixing, since offsets are evenly spaced.
    long hash = file.hashCode() * 0x9E3779B97F4A7C15L + offset;
    hash = (hash ^ (hash >>> 30)) * 0xBF58476D1CE4E5B9L;
    hash = (hash ^ (hash >>> 27)) * 0x94D049BB133111EBL;
    return (hash >>> 11) * 0x1p-53 < sampleRate;
  }

  void offer(Row row) {
    if (!buffer.offer(row)) {
      dropped.increment();
    }
  }

  /** The oldest row, or null. For the writer only. */
  Row poll() {
    return buffer.poll();
  }

  /** Rows lost since the previous call. For the writer only. */
  long takeDropped() {
    long count = dropped.sum() - droppedAndTaken;
    droppedAndTaken += count;
    return count;
  }
}
