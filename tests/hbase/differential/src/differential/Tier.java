package differential;

import java.util.LinkedHashMap;
import java.util.Map;

/** One BlockCache object, set up to finish all its work inside each call. */
interface Tier {
  Object cache();

  /** Its counters and contents, under the names of bcsim's JSON fields. */
  Map<String, Long> figures();

  /** Ends its threads. */
  void close();

  /** Whichever of the CacheStats counters this release has. */
  default Map<String, Long> counters() {
    Object stats = Mirror.call(cache(), "getStats");
    Map<String, Long> counters = new LinkedHashMap<>();
    Map.of(
            "hits", "getHitCount",
            "evicted_blocks", "getEvictedCount",
            "eviction_runs", "getEvictionCount",
            "failed_inserts", "getFailedInserts",
            "too_big_blocks", "getAllocationFailCount")
        .forEach(
            (field, getter) -> {
              if (Mirror.findMethod(stats.getClass(), getter, 0).isPresent()) {
                counters.put(field, Mirror.count(stats, getter));
              }
            });
    return counters;
  }
}
