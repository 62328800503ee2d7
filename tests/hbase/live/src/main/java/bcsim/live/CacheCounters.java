package bcsim.live;

import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.CacheStats;

/** Reads what a cache of any release has counted since its start. */
final class CacheCounters {
  private CacheCounters() {}

  static Map<String, Long> of(BlockCache cache) {
    BlockCache[] tiers = cache.getBlockCaches();
    CacheStats stats = cache.getStats();
    BlockCache first = tiers == null ? cache : tiers[0];
    Map<String, Long> counters = new HashMap<>();
    counters.put("tiers", tiers == null ? 1L : tiers.length);
    counters.put("first_tier_bytes", first.getMaxSize());
    counters.put("first_tier_misses", first.getStats().getMissCount());
    counters.put("hits", stats.getHitCount());
    counters.put("misses", stats.getMissCount());
    counters.put("caching_misses", stats.getMissCachingCount());
    counters.put("failed_inserts", stats.getFailedInserts());
    return counters;
  }
}
