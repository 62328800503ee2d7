package bcsim.live;

import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.CacheStats;

/**
 * {@code Experiment DIRECTORY [KEY=VALUE]...} runs the workload and prints HBase's own counters.
 */
public final class Experiment {
  private Experiment() {}

  public static void main(String[] args) {
    Program.runAndExit(
        () -> {
          LocalServer server =
              new LocalServer(Path.of(args[0]), List.of(args).subList(1, args.length));
          new Workload(server).run();
          printCounters(server.blockCache());
        });
  }

  private static void printCounters(BlockCache cache) {
    BlockCache[] tiers = cache.getBlockCaches();
    CacheStats stats = cache.getStats();
    System.out.printf(
        "{\"first_tier_bytes\": %d, \"hits\": %d, \"misses\": %d, \"caching_misses\": %d,"
            + " \"failed_inserts\": %d}%n",
        (tiers == null ? cache : tiers[0]).getMaxSize(),
        stats.getHitCount(),
        stats.getMissCount(),
        stats.getMissCachingCount(),
        stats.getFailedInserts());
  }
}
