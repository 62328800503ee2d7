package bcsim.live;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Result;
import org.apache.hadoop.hbase.client.Table;

/** Reads every row twice, and compares it with what was written. Nothing is retried. */
final class ReadBack {
  /** A span is read again at once. It is far smaller than any cache, so its blocks are still there. */
  private static final int SPAN_ROWS = 200;

  private long rows;
  private long wrong;
  private long failed;
  private long secondFileReads;

  private ReadBack() {}

  static Map<String, Long> of(LocalServer server, List<Dataset> datasets) throws IOException {
    ReadBack check = new ReadBack();
    try (Connection connection = Site.connectWithoutRetries(server.zooKeeperPort)) {
      for (Dataset dataset : datasets) {
        try (Table table = connection.getTable(dataset.table)) {
          check.readTwice(table, dataset);
        }
      }
    }
    return Map.of(
        "rows", check.rows,
        "wrong", check.wrong,
        "failed", check.failed,
        "second_file_reads", check.secondFileReads);
  }

  private void readTwice(Table table, Dataset dataset) {
    Supplier<byte[]> written = dataset.written();
    for (int first = 0; first < dataset.rows; first += SPAN_ROWS) {
      List<byte[]> values =
          Stream.generate(written).limit(Math.min(SPAN_ROWS, dataset.rows - first)).toList();
      read(table, first, values);
      long fileReads = Counters.fileReads();
      read(table, first, values);
      secondFileReads += Counters.fileReads() - fileReads;
      rows += values.size();
    }
  }

  /**
   * Only gets will do. On 2.4.17 a scan caches blocks under keys without a type, and the server then
   * fails to write a persistent cache's index.
   */
  private void read(Table table, int first, List<byte[]> values) {
    List<Get> gets =
        IntStream.range(first, first + values.size()).mapToObj(Dataset::newest).toList();
    try {
      Result[] results = table.get(gets);
      for (int i = 0; i < results.length; i++) {
        if (!Arrays.equals(results[i].value(), values.get(i))) {
          wrong++;
        }
      }
    } catch (IOException | RuntimeException fault) {
      failed += gets.size();
      fault.printStackTrace();
    }
  }
}
