package differential;

import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;

/** LruBlockCache, its two variants, or TinyLfuBlockCache, evicting on the caller's thread. */
final class OnHeapTier implements Tier {
  static final String POLICY_KEY = "hfile.block.cache.policy";

  /** Class names by the value of POLICY_KEY. */
  static final Map<String, String> CLASSES =
      Map.of(
          "LRU", "LruBlockCache",
          "IndexOnlyLRU", "IndexOnlyLruBlockCache",
          "AdaptiveLRU", "LruAdaptiveBlockCache",
          "TinyLFU", "TinyLfuBlockCache");

  private final Object cache;
  private final ExecutorService statisticsThread;

  OnHeapTier(Release release, String policy, long capacity, Map<String, String> settings) {
    Class<?> type = release.type(CLASSES.get(policy));
    Object configuration = release.configuration(settings);
    long blockSize = release.before(0, 98) ? 8192 : release.blockSize(settings); // as CacheConfig
    if (policy.equals("TinyLFU")) {
      Executor inline = Runnable::run;
      cache = Mirror.create(type, capacity, blockSize, inline, configuration);
      statisticsThread = (ExecutorService) Mirror.get(cache, "statsThreadPool");
    } else {
      cache = Mirror.create(type, capacity, blockSize, false, configuration);
      statisticsThread = (ExecutorService) Mirror.get(cache, "scheduleThreadPool");
    }
  }

  /** Hands this cache's victims to the next, as CacheConfig does, unless that is done. */
  void demoteTo(Tier next) {
    if (Mirror.get(cache, "victimHandler") == null) {
      Mirror.call(cache, "setVictimCache", next.cache());
    }
  }

  @Override
  public Object cache() {
    return cache;
  }

  @Override
  public Map<String, Long> figures() {
    Map<String, Long> figures = counters();
    // getBlockCount() would count a replaced block twice.
    if (Mirror.findField(cache.getClass(), "map").isPresent()) {
      figures.put("resident_blocks", (long) ((Map<?, ?>) Mirror.get(cache, "map")).size());
    }
    figures.put("used_bytes", Mirror.count(cache, "getCurrentSize"));
    return figures;
  }

  @Override
  public void close() {
    statisticsThread.shutdownNow();
  }
}
