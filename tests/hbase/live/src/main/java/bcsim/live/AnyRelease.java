package bcsim.live;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Scanner;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.Durability;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.ResultScanner;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.Table;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.io.compress.Compression;
import org.apache.hadoop.hbase.io.encoding.DataBlockEncoding;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.master.HMaster;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;

/**
 * {@code AnyRelease DIRECTORY [KEY=VALUE]...} is a server and its client, written for Java 8 and
 * any HBase from 2.0. The RegionServer starts its own thread, as it does in a cluster.
 */
public final class AnyRelease implements Program {
  private static final byte[] F = Bytes.toBytes("f");
  private static final TableName PLAIN = TableName.valueOf("plain");
  private static final TableName PACKED = TableName.valueOf("packed");
  private static final int ROWS = 30_000;
  private static final int VALUE_BYTES = 1000;
  private static final int BATCH = 100;

  private final Random random = new Random(1);
  private final HRegionServer server;
  private final Connection connection;

  private AnyRelease(String[] args) throws Exception {
    Configuration conf = Site.of(Paths.get(args[0]), Arrays.asList(args).subList(1, args.length));
    int port = startZooKeeper(new File(args[0], "zk"));
    conf.setInt(Site.ZOOKEEPER_PORT, port);
    server = new HRegionServer(new Configuration(conf));
    HMaster master = new HMaster(conf);
    master.start();
    server.start();
    Patience.await("the master to start", master::isInitialized);
    connection = Site.connect(port);
  }

  public static void main(String[] args) {
    Program.serve(() -> new AnyRelease(args));
  }

  /** The MiniZooKeeperCluster of older releases listens on every address. */
  private static int startZooKeeper(File directory) throws IOException, InterruptedException {
    InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    ServerCnxnFactory listener = ServerCnxnFactory.createFactory(loopback, 100);
    listener.startup(new ZooKeeperServer(directory, directory, ZooKeeperServer.DEFAULT_TICK_TIME));
    return listener.getLocalPort();
  }

  /** The orders are {@code load}, {@code read BATCHES} and {@code compact}. All give the counters. */
  @Override
  public Map<String, Long> obey(String order, Scanner arguments) throws Exception {
    if (order.equals("load")) {
      load(PLAIN, family());
      load(
          PACKED,
          family()
              .setCompressionType(Compression.Algorithm.GZ)
              .setDataBlockEncoding(DataBlockEncoding.FAST_DIFF));
    } else if (order.equals("read")) {
      for (int batches = arguments.nextInt(); batches > 0; batches--) {
        read(batches % 4 == 0 ? PACKED : PLAIN);
      }
    } else if (order.equals("compact")) {
      HRegion region = write(PACKED, BATCH);
      region.compact(true);
      region.getStore(F).closeAndArchiveCompactedFiles();
    } else {
      throw new IllegalArgumentException(order);
    }
    return CacheCounters.of(blockCache());
  }

  private static ColumnFamilyDescriptorBuilder family() {
    return ColumnFamilyDescriptorBuilder.newBuilder(F).setBlocksize(8192);
  }

  private void load(TableName name, ColumnFamilyDescriptorBuilder family) throws IOException {
    try (Admin admin = connection.getAdmin()) {
      admin.createTable(
          TableDescriptorBuilder.newBuilder(name).setColumnFamily(family.build()).build());
    }
    write(name, ROWS);
  }

  private HRegion write(TableName name, int rows) throws IOException {
    try (Table table = connection.getTable(name)) {
      for (int first = 0; first < rows; first += BATCH) {
        List<Put> puts = new ArrayList<>();
        for (int row = first; row < first + BATCH; row++) {
          Put put = new Put(key(row)).addColumn(F, F, new byte[VALUE_BYTES]);
          puts.add(put.setDurability(Durability.SKIP_WAL));
        }
        table.put(puts);
      }
    }
    HRegion region = server.getRegions(name).get(0);
    region.flush(true);
    return region;
  }

  /** It sends a batch of gets, mostly for the first rows, and a short scan. */
  private void read(TableName name) throws IOException {
    List<Get> gets = new ArrayList<>();
    while (gets.size() < BATCH) {
      gets.add(new Get(key((int) (ROWS * Math.pow(random.nextDouble(), 3)))));
    }
    Scan scan = new Scan().withStartRow(key(random.nextInt(ROWS))).setLimit(BATCH);
    try (Table table = connection.getTable(name);
        ResultScanner scanner = table.getScanner(scan)) {
      table.get(gets);
      scanner.next(BATCH + 1);
    }
  }

  /** The method's result became an Optional in 2.2. */
  private BlockCache blockCache() throws ReflectiveOperationException {
    CacheConfig config = server.getRegions(PLAIN).get(0).getStore(F).getCacheConfig();
    Object cache = CacheConfig.class.getMethod("getBlockCache").invoke(config);
    return (BlockCache) (cache instanceof Optional ? ((Optional<?>) cache).get() : cache);
  }

  private static byte[] key(int row) {
    return Bytes.toBytes("row" + (100_000 + row));
  }
}
