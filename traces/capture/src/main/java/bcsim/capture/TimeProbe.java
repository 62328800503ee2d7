package bcsim.capture;

import org.apache.hadoop.hbase.io.hfile.BlockCache;

/** Times one thread's eviction runs, syncs and BucketCache batches. A batch holds the others. */
public final class TimeProbe {
  private long batchStart;
  private long syncStart;
  private long evictionStart;
  private long blocksHeld;
  private long runsBefore;

  TimeProbe() {}

  public static void unpacked(long nanos) {
    Agent.recorder().timings.unpack.add(nanos, 1);
  }

  public TimeProbe beginBatch() {
    batchStart = System.nanoTime();
    return this;
  }

  public void endBatch(int blocks) {
    Agent.recorder().timings.engine.add(System.nanoTime() - batchStart, blocks);
  }

  public TimeProbe beginSync() {
    syncStart = System.nanoTime();
    return this;
  }

  public void endSync() {
    long nanos = System.nanoTime() - syncStart;
    batchStart += nanos;
    Agent.recorder().timings.sync.add(nanos, 1);
  }

  public TimeProbe beginEviction(BlockCache cache) {
    blocksHeld = cache.getBlockCount();
    runsBefore = cache.getStats().getEvictionCount();
    evictionStart = System.nanoTime();
    return this;
  }

  public void endEviction(BlockCache cache) {
    long nanos = System.nanoTime() - evictionStart;
    batchStart += nanos;
    // A call returns at once if another thread is evicting, or if there is room.
    if (cache.getStats().getEvictionCount() > runsBefore) {
      Agent.recorder().timings.eviction.add(nanos, blocksHeld);
    }
  }
}
