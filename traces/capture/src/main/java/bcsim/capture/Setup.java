package bcsim.capture;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.regionserver.HStore;

/** Describes how the server is set up, so that bcsim can replay its own cache. */
final class Setup {
  /** The only keys that are recorded. Any other, however alike, may hold a secret. */
  static final List<String> KEYS =
      Arrays.asList(
          "hbase.block.compressed.size.predicator",
          "hbase.block.data.cachecompressed",
          "hbase.block.data.cacheonread",
          "hbase.block.max.size.uncompressed",
          "hbase.blockcache.minblocksize",
          "hbase.blockcache.use.external",
          "hbase.bucketcache.acceptfactor",
          "hbase.bucketcache.bucket.sizes",
          "hbase.bucketcache.combinedcache.enabled",
          "hbase.bucketcache.extrafreefactor",
          "hbase.bucketcache.ioengine",
          "hbase.bucketcache.ioengine.errors.tolerated.duration",
          "hbase.bucketcache.memory.factor",
          "hbase.bucketcache.minfactor",
          "hbase.bucketcache.multi.factor",
          "hbase.bucketcache.percentage.in.combinedcache",
          "hbase.bucketcache.persistent.path",
          "hbase.bucketcache.queue.addition.waittime",
          "hbase.bucketcache.single.factor",
          "hbase.bucketcache.size",
          "hbase.bucketcache.writer.queuelength",
          "hbase.bucketcache.writer.threads",
          "hbase.hfile.prefetch.delay",
          "hbase.hfile.prefetch.delay.variation",
          "hbase.hfile.thread.prefetch",
          "hbase.hregion.memstore.flush.size",
          "hbase.hstore.datatiering.grace.period.millis",
          "hbase.hstore.datatiering.hot.age.millis",
          "hbase.hstore.datatiering.type",
          "hbase.lru.blockcache.acceptable.factor",
          "hbase.lru.blockcache.hard.capacity.limit.factor",
          "hbase.lru.blockcache.memory.percentage",
          "hbase.lru.blockcache.min.factor",
          "hbase.lru.blockcache.multi.percentage",
          "hbase.lru.blockcache.single.percentage",
          "hbase.lru.cache.heavy.eviction.count.limit",
          "hbase.lru.cache.heavy.eviction.mb.size.limit",
          "hbase.lru.cache.heavy.eviction.overhead.coefficient",
          "hbase.lru.max.block.size",
          "hbase.lru.rs.inmemoryforcemode",
          "hbase.offheapcache.minblocksize",
          "hbase.offheapcache.percentage",
          "hbase.offheapcache.slab.proportions",
          "hbase.offheapcache.slab.sizes",
          "hbase.regionserver.datatiering.enable",
          "hbase.regionserver.free.heap.min.memory.size",
          "hbase.regionserver.global.memstore.memory.size",
          "hbase.regionserver.global.memstore.size",
          "hbase.regionserver.global.memstore.size.lower.limit",
          "hbase.regionserver.global.memstore.size.max.range",
          "hbase.regionserver.global.memstore.size.min.range",
          "hbase.regionserver.global.memstore.upperLimit",
          "hbase.regionserver.handler.count",
          "hbase.regionserver.hlog.blocksize",
          "hbase.regionserver.logroll.multiplier",
          "hbase.regionserver.maxlogs",
          "hbase.regionserver.offheap.global.memstore.size",
          "hbase.rs.cacheblocksonwrite",
          "hbase.rs.cachecompactedblocksonwrite",
          "hbase.rs.cachecompactedblocksonwrite.threshold",
          "hbase.rs.evictblocksonclose",
          "hbase.rs.evictblocksonsplit",
          "hbase.rs.prefetchblocksonopen",
          "hbase.rs.prefetchheapusage",
          "hbase.server.allocator.buffer.size",
          "hbase.server.allocator.max.buffer.count",
          "hbase.tinylfu.max.block.size",
          "hbase.writer.unified.encoded.blocksize.ratio",
          "hfile.block.bloom.cacheonwrite",
          "hfile.block.cache.memory.size",
          "hfile.block.cache.policy",
          "hfile.block.cache.size",
          "hfile.block.cache.size.max.range",
          "hfile.block.cache.size.min.range",
          "hfile.block.index.cacheonwrite",
          "hfile.index.block.max.size",
          "hfile.index.block.min.entries",
          "hfile.onheap.block.cache.fixed.size",
          "io.storefile.bloom.block.size");

  private Setup() {}

  /** The second frame of a capture. */
  static Frame describe(RegionServer server, double sampleRate) {
    Frame frame = new Frame();
    frame.putRate(sampleRate);
    frame.putText(server.release);
    frame.putNumber(Math.max(0, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getMax()));
    frame.putNumber(jvmOption("MaxHeapSize"));
    long direct = jvmOption("MaxDirectMemorySize");
    // Without the flag, the JVM allows as much direct memory as heap.
    frame.putNumber(direct > 0 ? direct : Runtime.getRuntime().maxMemory());
    frame.putProperties(properties(server.conf));

    Map<String, HStore> families = new TreeMap<>();
    for (HStore store : server.stores()) {
      families.put(store.getTableName() + " " + store.getColumnFamilyName(), store);
    }
    frame.putNumber(families.size());
    for (HStore store : families.values()) {
      frame.putText(store.getTableName().getNameAsString());
      frame.putText(store.getColumnFamilyName());
      frame.putProperties(StoreSettings.of(store, server.conf));
    }
    frame.putText(server.name);
    return frame;
  }

  private static Map<String, String> properties(Configuration conf) {
    Map<String, String> properties = new TreeMap<>();
    for (String key : KEYS) {
      String value = conf.get(key);
      if (value != null) {
        properties.put(key, value);
      }
    }
    return properties;
  }

  /** 0 if this JVM does not say. */
  private static long jvmOption(String name) {
    try {
      HotSpotDiagnosticMXBean jvm =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return jvm == null ? 0 : Long.parseLong(jvm.getVMOption(name).getValue());
    } catch (IllegalArgumentException | LinkageError e) {
      return 0;
    }
  }
}
