package bcsim.live;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.LruBlockCache;
import org.apache.hadoop.hbase.io.hfile.TinyLfuBlockCache;
import org.apache.hadoop.hbase.io.hfile.bucket.BucketCache;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hbase.thirdparty.com.google.common.primitives.Ints;

/**
 * What a running server has, under bcsim's names. It is read from HBase's objects, because a key
 * that HBase ignores would still be in its configuration.
 */
final class Inspection {
  private static final Map<String, String> LRU_FIELDS =
      Map.of(
          "hbase.lru.blockcache.acceptable.factor", "acceptableFactor",
          "hbase.lru.blockcache.min.factor", "minFactor",
          "hbase.lru.blockcache.single.percentage", "singleFactor",
          "hbase.lru.blockcache.multi.percentage", "multiFactor",
          "hbase.lru.blockcache.memory.percentage", "memoryFactor");
  private static final Map<String, String> BUCKET_FIELDS =
      Map.of(
          "hbase.bucketcache.acceptfactor", "acceptableFactor",
          "hbase.bucketcache.minfactor", "minFactor",
          "hbase.bucketcache.extrafreefactor", "extraFreeFactor",
          "hbase.bucketcache.single.factor", "singleFactor",
          "hbase.bucketcache.multi.factor", "multiFactor",
          "hbase.bucketcache.memory.factor", "memoryFactor");
  private static final Map<String, Predicate<CacheConfig>> SERVER_SWITCHES =
      Map.of(
          "hbase.block.data.cachecompressed", CacheConfig::shouldCacheDataCompressed,
          "hbase.rs.cacheblocksonwrite", CacheConfig::shouldCacheDataOnWrite,
          "hbase.rs.cachecompactedblocksonwrite", CacheConfig::shouldCacheCompactedBlocksOnWrite,
          "hbase.rs.prefetchblocksonopen", CacheConfig::shouldPrefetchOnOpen);
  private static final Map<String, Predicate<CacheConfig>> FAMILY_SWITCHES =
      Map.of(
          "BLOCKCACHE", CacheConfig::shouldCacheDataOnRead,
          "CACHE_DATA_ON_WRITE", CacheConfig::shouldCacheDataOnWrite,
          "CACHE_INDEX_ON_WRITE", CacheConfig::shouldCacheIndexesOnWrite,
          "IN_MEMORY", CacheConfig::isInMemory,
          "PREFETCH_BLOCKS_ON_OPEN", CacheConfig::shouldPrefetchOnOpen);

  private final Map<String, Object> facts = new TreeMap<>();

  private Inspection() {}

  /** {@code site} is the whole configuration, with HBase's defaults. */
  static Map<String, Object> of(LocalServer server, List<Dataset> datasets)
      throws IOException, InterruptedException, ReflectiveOperationException {
    List<HStore> stores = new ArrayList<>();
    for (Dataset dataset : datasets) {
      stores.add(server.store(dataset.table));
    }
    Inspection inspection = new Inspection();
    inspection.addJvm();
    inspection.addCache(server.blockCache());
    inspection.addStores(stores);
    Map<String, String> site = new TreeMap<>();
    server.regionServer.getConfiguration().forEach(pair -> site.put(pair.getKey(), pair.getValue()));
    return Map.of("facts", inspection.facts, "site", site);
  }

  private void addJvm() {
    HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
    long heap = Runtime.getRuntime().maxMemory();
    long direct = Long.parseLong(jvm.getVMOption("MaxDirectMemorySize").getValue());
    facts.put("heap_bytes", heap);
    // Without the option, the JVM allows as much direct memory as heap.
    facts.put("direct_memory_bytes", direct > 0 ? direct : heap);
  }

  private void addCache(BlockCache cache) throws ReflectiveOperationException {
    BlockCache[] tiers = cache.getBlockCaches();
    BlockCache first = tiers == null ? cache : tiers[0];
    facts.put("hfile.block.cache.policy", first instanceof TinyLfuBlockCache ? "TinyLFU" : "LRU");
    if (first instanceof LruBlockCache) {
      addFields(first, LRU_FIELDS);
    }
    facts.put("l1_bytes", tiers == null ? 0 : first.getMaxSize());
    facts.put("capacity_bytes", (tiers == null ? cache : tiers[1]).getMaxSize());
    if (tiers != null && tiers[1] instanceof BucketCache bucket) {
      addFields(bucket, BUCKET_FIELDS);
      int[] slots = (int[]) field(bucket.getAllocator(), "bucketSizes");
      facts.put("hbase.bucketcache.bucket.sizes", Ints.join(",", slots));
    }
  }

  private void addStores(List<HStore> stores) {
    SERVER_SWITCHES.forEach(
        (key, isOn) -> facts.put(key, stores.stream().map(HStore::getCacheConfig).allMatch(isOn)));
    for (HStore store : stores) {
      String table = "table." + store.getTableName();
      FAMILY_SWITCHES.forEach(
          (attribute, isOn) -> facts.put(table + "." + attribute, isOn.test(store.getCacheConfig())));
    }
  }

  private void addFields(Object tier, Map<String, String> names) throws ReflectiveOperationException {
    for (Map.Entry<String, String> name : names.entrySet()) {
      facts.put(name.getKey(), field(tier, name.getValue()));
    }
  }

  private static Object field(Object owner, String name) throws ReflectiveOperationException {
    Field field = owner.getClass().getDeclaredField(name);
    field.setAccessible(true);
    return field.get(owner);
  }
}
