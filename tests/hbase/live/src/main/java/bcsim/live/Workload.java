package bcsim.live;

import java.io.IOException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.RandomGenerator;
import org.apache.commons.math3.random.Well19937c;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.ResultScanner;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.Table;

/** The same requests in the same order on every run, from one client that waits for each answer. */
final class Workload {
  private static final int REQUESTS_PER_ROUND = 12_000;
  private static final int SHORT_SCAN_ROWS = 20;

  /** A prime: multiplying by it scatters the popular rows over a table's blocks. */
  static final long SCATTER = 1_000_003;

  private final LocalServer server;
  private final RandomGenerator random = new Well19937c(1);
  private final Map<Dataset, ZipfDistribution> popularity = new EnumMap<>(Dataset.class);
  private int hotRow;

  Workload(LocalServer server) {
    this.server = server;
    for (Dataset dataset : EnumSet.range(Dataset.USERS, Dataset.MESSAGES)) {
      popularity.put(dataset, new ZipfDistribution(random, dataset.rows, 0.9));
    }
  }

  void run() throws IOException, InterruptedException {
    for (Dataset dataset : popularity.keySet()) {
      dataset.load(server.connection);
    }
    round();
    Dataset.USERS.update(server.connection, 2);
    round();
    scan(Dataset.EVENTS, 0, Dataset.EVENTS.rows / 2, true);
    round();
    Dataset.USERS.update(server.connection, 3);
    Dataset.MESSAGES.update(server.connection, 2);
    round();
    server.majorCompact(Dataset.USERS.table);
    scan(Dataset.MEDIA, 0, Dataset.MEDIA.rows, false);
    round();
    hotRow = 7777;
    round();
    scan(Dataset.EVENTS, Dataset.EVENTS.rows / 4, Dataset.EVENTS.rows / 2, true);
    round();
  }

  private void round() throws IOException {
    for (int i = 0; i < REQUESTS_PER_ROUND; i++) {
      int percent = random.nextInt(100);
      if (percent < 45) {
        get(Dataset.USERS);
      } else if (percent < 60) {
        get(Dataset.SETTINGS);
      } else if (percent < 75) {
        get(Dataset.MESSAGES);
      } else if (percent < 82) {
        get(Dataset.MEDIA);
      } else {
        // The newest events are the most read.
        int back = Math.max(SHORT_SCAN_ROWS, popularity.get(Dataset.EVENTS).sample());
        scan(Dataset.EVENTS, Dataset.EVENTS.rows - back, SHORT_SCAN_ROWS, true);
      }
    }
  }

  private void get(Dataset dataset) throws IOException {
    int row = (int) ((popularity.get(dataset).sample() * SCATTER + hotRow) % dataset.rows);
    try (Table table = server.connection.getTable(dataset.table)) {
      if (table.get(new Get(Dataset.key(row))).isEmpty()) {
        throw new IllegalStateException(dataset.table + " has no row " + row);
      }
    }
  }

  private void scan(Dataset dataset, int first, int rows, boolean cacheBlocks) throws IOException {
    Scan scan = new Scan().withStartRow(Dataset.key(first)).setLimit(rows);
    try (Table table = server.connection.getTable(dataset.table);
        ResultScanner scanner = table.getScanner(scan.setCacheBlocks(cacheBlocks))) {
      int seen = 0;
      while (scanner.next() != null) {
        seen++;
      }
      if (seen != rows) {
        throw new IllegalStateException(dataset.table + " gave " + seen + " rows of " + rows);
      }
    }
  }
}
