package bcsim.live;

import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Scanner;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Result;
import org.apache.hadoop.hbase.client.ResultScanner;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.Table;

/**
 * {@code Clients ZOOKEEPER_PORT} sends reads from eight threads, in a JVM of its own so that its CPU
 * time is not the server's. A request depends only on its number, so any span can be sent again to
 * another server. Nothing is retried, so every error is counted.
 */
public final class Clients implements Program {
  private static final int THREADS = 8;
  private static final int SCAN_ROWS = 150;
  private static final int REQUESTS_PER_SCAN = 50;
  private static final double ZIPF_EXPONENT = 0.9;

  /** {@code rate} is in requests a second, or 0 for as many as the server takes. */
  private record Load(int getsPerRequest, int rate, List<Dataset> tables) {}

  private final Connection connection;
  private final List<Thread> threads = new ArrayList<>();
  private final Map<Dataset, Integer> resized = new EnumMap<>(Dataset.class);
  private final AtomicLong next = new AtomicLong();
  private final AtomicLong errors = new AtomicLong();
  private final AtomicLong slowestNanos = new AtomicLong();
  private volatile long end;

  private Clients(int zooKeeperPort) throws IOException {
    connection = Site.connectWithoutRetries(zooKeeperPort);
  }

  public static void main(String[] args) {
    Program.serve(() -> new Clients(Integer.parseInt(args[0])));
  }

  /**
   * {@code start END GETS_PER_REQUEST RATE TABLE...} begins to send the requests before number END.
   * {@code finish END} moves that end, and waits for it. {@code rows TABLE COUNT} says that a table
   * has other than its usual number of rows. {@code skip NUMBER} goes on from that request. Any
   * order reports the position.
   */
  @Override
  public Object obey(String order, Scanner arguments) throws InterruptedException {
    if (order.equals("start")) {
      end = arguments.nextLong();
      int gets = arguments.nextInt();
      start(new Load(gets, arguments.nextInt(), arguments.tokens().map(Dataset::valueOf).toList()));
    } else if (order.equals("finish")) {
      end = arguments.nextLong();
      for (Thread thread : threads) {
        thread.join();
      }
      threads.clear();
    } else if (order.equals("skip")) {
      next.set(arguments.nextLong());
    } else if (order.equals("rows")) {
      resized.put(Dataset.valueOf(arguments.next()), arguments.nextInt());
    }
    return Map.of("next", next.get(), "errors", errors.get(), "slowest_nanos", slowestNanos.get());
  }

  private void start(Load load) {
    long first = next.get();
    long startNanos = System.nanoTime();
    slowestNanos.set(0);
    Runnable sender =
        () -> {
          for (long number = claim(); number >= 0; number = claim()) {
            if (load.rate() > 0) {
              long due = startNanos + (number - first) * 1_000_000_000 / load.rate();
              while (System.nanoTime() < due) {
                LockSupport.parkNanos(due - System.nanoTime());
              }
            }
            send(load, number);
          }
        };
    while (threads.size() < THREADS) {
      threads.add(new Thread(sender));
    }
    threads.forEach(Thread::start);
  }

  /** The next request's number, or -1 at the end. */
  private long claim() {
    for (long number = next.get(); number < end; number = next.get()) {
      if (next.compareAndSet(number, number + 1)) {
        return number;
      }
    }
    return -1;
  }

  private void send(Load load, long number) {
    SplittableRandom random = new SplittableRandom(number).split();
    Dataset dataset = load.tables().get(random.nextInt(load.tables().size()));
    int rows = resized.getOrDefault(dataset, dataset.rows);
    long start = System.nanoTime();
    try (Table table = connection.getTable(dataset.table)) {
      // Each table has its own habit.
      switch (dataset) {
        case EVENTS -> scan(table, random.nextInt(rows - SCAN_ROWS));
        case MEDIA -> get(table, 1, () -> random.nextInt(rows));
        case PROFILES, COMMENTS, ARTICLES -> browse(table, load.getsPerRequest(), rows, random);
        case LOGINS -> put(table, dataset, load.getsPerRequest(), number);
        case SESSIONS -> get(table, load.getsPerRequest(), () -> random.nextInt(rows));
        case ARCHIVE -> find(table, load.getsPerRequest(), () -> popularRow(rows, random.nextDouble()));
        default -> get(table, load.getsPerRequest(), () -> popularRow(rows, random.nextDouble()));
      }
    } catch (IOException | RuntimeException fault) {
      errors.incrementAndGet();
      fault.printStackTrace();
    }
    slowestNanos.accumulateAndGet(System.nanoTime() - start, Math::max);
  }

  /** It gets whole popular rows, or now and then scans from any row. */
  private static void browse(Table table, int count, int rows, SplittableRandom random) throws IOException {
    if (random.nextInt(REQUESTS_PER_SCAN) == 0) {
      scan(table, random.nextInt(rows - SCAN_ROWS));
    } else {
      IntStream popular = random.doubles(count).mapToInt(uniform -> popularRow(rows, uniform));
      get(table, popular.mapToObj(row -> new Get(Dataset.key(row))).toList());
    }
  }

  /** Every row is new, so each takes room in the MemStore. */
  private static void put(Table table, Dataset dataset, int count, long number) throws IOException {
    Random random = new Random(number);
    List<Put> puts = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Put put = new Put(Dataset.key((int) number * count + i));
      puts.add(put.addColumn(Dataset.FAMILY, Dataset.COLUMN, dataset.value(random)));
    }
    table.put(puts);
  }

  private static void get(Table table, int count, IntSupplier rows) throws IOException {
    get(table, IntStream.generate(rows).limit(count).mapToObj(Dataset::newest).toList());
  }

  /** A list of one is sent as a plain get. */
  private static void get(Table table, List<Get> gets) throws IOException {
    for (Result result : table.get(gets)) {
      if (result.isEmpty()) {
        throw new IOException("a row of " + table.getName() + " is missing");
      }
    }
  }

  /** It reads the same blocks as {@link #get}, but no value comes back. */
  private static void find(Table table, int count, IntSupplier rows) throws IOException {
    List<Get> gets = IntStream.generate(rows).limit(count).mapToObj(Dataset::newest).toList();
    for (boolean exists : table.exists(gets)) {
      if (!exists) {
        throw new IOException("a row of " + table.getName() + " is missing");
      }
    }
  }

  private static void scan(Table table, int firstRow) throws IOException {
    Scan scan = new Scan().withStartRow(Dataset.key(firstRow)).setLimit(SCAN_ROWS);
    try (ResultScanner scanner = table.getScanner(scan)) {
      if (scanner.next(SCAN_ROWS).length < SCAN_ROWS) {
        throw new IOException("a row of " + table.getName() + " is missing");
      }
    }
  }

  /** Inverts the distribution function of a continuous Zipf law. */
  private static int popularRow(int rows, double uniform) {
    double power = 1 - ZIPF_EXPONENT;
    long rank = (long) Math.pow(1 + uniform * (Math.pow(rows, power) - 1), 1 / power);
    return (int) (rank * Workload.SCATTER % rows);
  }
}
