package bcsim.capture;

import bcsim.capture.Row.Cause;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.MemStoreSize;

/** Turns one thread's flushes into rows. A queued flush has the cause of the thread that asked. */
public final class FlushProbe {
  private Cause ofRequest = Cause.UNKNOWN;

  FlushProbe() {}

  public static void queued(Object request) {
    Agent.recorder().flushRequests.putIfAbsent(request, Causes.ofFlushRequest());
  }

  public FlushProbe beginQueued(Object request) {
    Cause cause = Agent.recorder().flushRequests.get(request);
    ofRequest = cause != null ? cause : Cause.UNKNOWN;
    return this;
  }

  public void endQueued() {
    ofRequest = Cause.UNKNOWN;
  }

  /** A region's flush also visits its empty stores, which write nothing. */
  public void flushing(HStore store, MemStoreSize size) {
    CacheConfig config = store.getCacheConfig();
    if (size.getDataSize() > 0 && Internals.cache(config) != null) {
      Row.Flush row =
          new Row.Flush(
              new MemStoreUse(size.getDataSize(), size.getHeapSize(), size.getOffHeapSize()));
      row.store = RegionServer.storeOf(store, Agent.recorder().stores);
      row.cause = ofRequest != Cause.UNKNOWN ? ofRequest : Causes.ofFlush(config.shouldEvictOnClose());
      Agent.recorder().offer(row);
    }
  }
}
