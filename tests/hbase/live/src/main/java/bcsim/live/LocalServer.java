package bcsim.live;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptor;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.metrics.BaseSourceImpl;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/** ZooKeeper, a master and a RegionServer in this JVM, on loopback and the local file system. */
final class LocalServer {
  private static final String LOOPBACK = "127.0.0.1";

  /** A region opens, and the server stops, within seconds or never. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  final int zooKeeperPort;
  final Connection connection;
  final HRegionServer regionServer;
  private final MiniZooKeeperCluster zooKeeper;
  private final LocalHBaseCluster cluster;

  /** {@code settings} are {@code KEY=VALUE}, as in hbase-site.xml. */
  LocalServer(Path directory, List<String> settings) throws IOException, InterruptedException {
    Configuration conf = HBaseConfiguration.create();
    conf.set("hbase.tmp.dir", directory.toString());
    conf.set("hbase.rootdir", directory.resolve("hbase").toUri().toString());
    conf.setBoolean("hbase.unsafe.stream.capability.enforce", false);
    conf.set("hbase.wal.provider", "filesystem");
    conf.setBoolean("hbase.shutdown.hook", false);
    stayOnLoopback(conf);
    compactOnlyOnRequest(conf);
    for (String setting : settings) {
      String[] pair = setting.split("=", 2);
      conf.set(pair[0], pair[1]);
    }
    zooKeeper = new MiniZooKeeperCluster(conf);
    zooKeeperPort = zooKeeper.startup(directory.resolve("zk").toFile());
    conf.setInt("hbase.zookeeper.property.clientPort", zooKeeperPort);
    cluster = new LocalHBaseCluster(conf, 1, 1);
    cluster.startup();
    regionServer = cluster.getRegionServer(0);
    connection = connect(zooKeeperPort, Map.of());
  }

  static Connection connectWithoutRetries(int zooKeeperPort) throws IOException {
    return connect(zooKeeperPort, Map.of("hbase.client.retries.number", "0"));
  }

  private static Connection connect(int zooKeeperPort, Map<String, String> settings)
      throws IOException {
    Configuration conf = HBaseConfiguration.create();
    stayOnLoopback(conf);
    conf.setInt("hbase.zookeeper.property.clientPort", zooKeeperPort);
    settings.forEach(conf::set);
    return ConnectionFactory.createConnection(conf);
  }

  /** A clean stop, in which a persistent BucketCache writes its index. */
  void stop() throws IOException, InterruptedException {
    connection.close();
    cluster.shutdown();
    // The master waits for ever for a RegionServer whose thread has died.
    Thread master = cluster.getMasters().get(0);
    master.join(PATIENCE.toMillis());
    if (master.isAlive()) {
      throw new IOException("HBase did not stop cleanly");
    }
    zooKeeper.shutdown();
  }

  /** Waits for the table's region, which opens some time after a restart. */
  HStore store(TableName table) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    try (Admin admin = connection.getAdmin()) {
      while (regionServer.getRegions(table).isEmpty() || !admin.isTableAvailable(table)) {
        if (System.nanoTime() > deadline) {
          throw new IOException("the region of " + table + " did not open");
        }
        Thread.sleep(100);
      }
    }
    return regionServer.getRegions(table).get(0).getStores().get(0);
  }

  BlockCache blockCache() {
    return regionServer.getBlockCache().orElseThrow();
  }

  /** HBase times every block that it reads from a file, except for a compaction. */
  static long fileReads() {
    return timesCounted("fsReadTime") + timesCounted("fsPReadTime");
  }

  /** Returns once the old files are archived, which is what evicts their blocks. */
  void majorCompact(TableName table) throws IOException, InterruptedException {
    HStore store = store(table);
    try (Admin admin = connection.getAdmin()) {
      admin.majorCompact(table);
    }
    while (store.getStorefilesCount() > 1) {
      Thread.sleep(100);
    }
    while (!store.getCompactedFiles().isEmpty()) {
      store.closeAndArchiveCompactedFiles();
      Thread.sleep(100);
    }
  }

  /** What {@code alter} does in HBase's shell. It reopens the table's regions. */
  void alter(TableName table, String family, String attribute, String value) throws IOException {
    try (Admin admin = connection.getAdmin()) {
      ColumnFamilyDescriptor old = admin.getDescriptor(table).getColumnFamily(Bytes.toBytes(family));
      admin.modifyColumnFamily(
          table, ColumnFamilyDescriptorBuilder.newBuilder(old).setValue(attribute, value).build());
    }
  }

  private static long timesCounted(String histogram) {
    BaseSourceImpl source =
        (BaseSourceImpl) DefaultMetricsSystem.instance().getSource("RegionServer,sub=IO");
    return source.getMetricsRegistry().newTimeHistogram(histogram).getCount();
  }

  private static void stayOnLoopback(Configuration conf) {
    conf.set("hbase.zookeeper.quorum", LOOPBACK);
    conf.set("hbase.zookeeper.property.clientPortAddress", LOOPBACK);
    conf.set("hbase.master.hostname", "localhost");
    conf.set("hbase.unsafe.regionserver.hostname", "localhost");
    for (String role : List.of("master", "regionserver")) {
      conf.set("hbase." + role + ".ipc.address", LOOPBACK);
      conf.setInt("hbase." + role + ".port", 0);
      conf.setInt("hbase." + role + ".info.port", -1);
    }
  }

  /** So that every run has the same files, and therefore the same block reads. */
  private static void compactOnlyOnRequest(Configuration conf) {
    conf.setLong("hbase.hregion.memstore.flush.size", 1L << 30);
    conf.setInt("hbase.regionserver.optionalcacheflushinterval", 0);
    conf.setInt("hbase.hstore.compaction.min", 100);
    conf.setInt("hbase.hstore.compaction.max", 100);
    conf.setInt("hbase.hregion.majorcompaction", 0);
    conf.set(
        "hbase.regionserver.region.split.policy",
        "org.apache.hadoop.hbase.regionserver.DisabledRegionSplitPolicy");
  }
}
