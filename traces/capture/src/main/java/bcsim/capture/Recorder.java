package bcsim.capture;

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

  /** A region has one request in the queue at most, and few regions have any. */
  private static final int FLUSH_REQUEST_BITS = 12;

  final Timings timings = new Timings();
  final Stores stores = new Stores();
  final OpenRanges ranges = new OpenRanges();
  final IdentityTable<Row.Cause> flushRequests = new IdentityTable<>(FLUSH_REQUEST_BITS);

  private final AtomicReference<State> state = new AtomicReference<>(State.PAUSED);
  private final AtomicReference<Throwable> fault = new AtomicReference<>();
  private final LongAdder dropped = new LongAdder();
  private final TakenRows taken = new TakenRows();
  private final Consumer<String> log;

  // Set before the first change of state, which publishes it. A call that was hooked during a
  // capture may end after it, and offer its row to a recorder that was never opened.
  private MpscAtomicArrayQueue<Row> buffer = new MpscAtomicArrayQueue<>(2);

  private volatile double sampleRate;

  private long droppedAndTaken;

  Recorder(Consumer<String> log) {
    this.log = log;
  }

  /** It stays paused. */
  void open(Options options) {
    buffer = new MpscAtomicArrayQueue<>(options.bufferRows);
    sampleRate = options.sampleRate;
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

  void fail(Throwable cause) {
    turnOff();
    if (fault.compareAndSet(null, cause)) {
      log("turned off, the server is unaffected: " + cause);
    }
  }

  /** What turned the recorder off, or null. */
  Throwable fault() {
    return fault.get();
  }

  void log(String message) {
    log.accept("bcsim-agent: " + message);
  }

  double sampleRate() {
    return sampleRate;
  }

  /** The new sample is part of the old one. */
  void lowerSampleRate(double rate) {
    sampleRate = rate;
  }

  /** Depends on the block alone, so a block is in the sample with all its accesses or with none. */
  boolean isSampled(String file, long offset) {
    double rate = sampleRate;
    return rate == 1 || (Row.hash(file, offset) >>> 11) * 0x1p-53 < rate;
  }

  void offer(Row row) {
    if (!buffer.offer(row)) {
      dropped.increment();
    }
  }

  int capacity() {
    return buffer.capacity();
  }

  /** The oldest row, or null. For the writer only. */
  Row poll() {
    return taken.poll(buffer);
  }

  /** Rows lost since the previous call. For the writer only. */
  long takeDropped() {
    long count = dropped.sum() - droppedAndTaken;
    droppedAndTaken += count;
    return count;
  }
}
