package bcsim.live;

import java.util.Map;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.metrics.BaseSourceImpl;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/** Reads what the RegionServer in this JVM has counted since its start. */
final class Counters {
  private Counters() {}

  static Map<String, Long> of(BlockCache cache) {
    Map<String, Long> counters = CacheCounters.of(cache);
    counters.put("file_reads", fileReads());
    counters.put("file_bytes", fileBytes());
    return counters;
  }

  /** HBase times every block that it reads from a file, except for a compaction. */
  static long fileReads() {
    return timesCounted("fsReadTime") + timesCounted("fsPReadTime");
  }

  /** Hadoop counts the bytes that each file system reads, and these have only the local one. */
  @SuppressWarnings("deprecation")
  private static long fileBytes() {
    return FileSystem.getAllStatistics().stream().mapToLong(FileSystem.Statistics::getBytesRead).sum();
  }

  private static long timesCounted(String histogram) {
    BaseSourceImpl source =
        (BaseSourceImpl) DefaultMetricsSystem.instance().getSource("RegionServer,sub=IO");
    return source.getMetricsRegistry().newTimeHistogram(histogram).getCount();
  }
}
