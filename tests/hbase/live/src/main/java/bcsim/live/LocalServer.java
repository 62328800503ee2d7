package bcsim.live;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;

/** ZooKeeper, a master and a RegionServer in this JVM, on loopback and the local file system. */
final class LocalServer {
  final int zooKeeperPort;
  final Connection connection;
  final HRegionServer regionServer;
  private final MiniZooKeeperCluster zooKeeper;
  private final LocalHBaseCluster cluster;

  LocalServer(Path directory, List<String> settings) throws IOException, InterruptedException {
    Configuration conf = Site.of(directory, settings);
    zooKeeper = new MiniZooKeeperCluster(conf);
    zooKeeperPort = zooKeeper.startup(directory.resolve("zk").toFile());
    conf.setInt(Site.ZOOKEEPER_PORT, zooKeeperPort);
    cluster = new LocalHBaseCluster(conf, 1, 1);
    cluster.startup();
    regionServer = cluster.getRegionServer(0);
    connection = Site.connect(zooKeeperPort);
  }

  /** A clean stop, in which a persistent BucketCache writes its index. */
  void stop() throws IOException, InterruptedException {
    connection.close();
    cluster.shutdown();
    // The master waits for ever for a RegionServer whose thread has died.
    Thread master = cluster.getMasters().get(0);
    master.join(Patience.LIMIT.toMillis());
    if (master.isAlive()) {
      throw new IOException("HBase did not stop cleanly");
    }
    zooKeeper.shutdown();
  }

  /** Waits for the table's region, which opens some time after a restart. */
  HStore store(TableName table) throws IOException, InterruptedException {
    try (Admin admin = connection.getAdmin()) {
      Patience.await(
          "the region of " + table + " to open",
          () -> !regionServer.getRegions(table).isEmpty() && admin.isTableAvailable(table));
    }
    return regionServer.getRegions(table).get(0).getStores().get(0);
  }

  BlockCache blockCache() {
    return regionServer.getBlockCache().orElseThrow();
  }

  /** {@code KEY=VALUE} sets a key, and {@code KEY} deletes it. Neither takes effect by itself. */
  void configure(String setting) {
    String[] pair = setting.split("=", 2);
    if (pair.length == 2) {
      regionServer.getConfiguration().set(pair[0], pair[1]);
    } else {
      regionServer.getConfiguration().unset(pair[0]);
    }
  }

  void flush(TableName table) throws IOException {
    try (Admin admin = connection.getAdmin()) {
      admin.flush(table);
    }
  }

  /** Names the table's files. A compacted one counts until it is archived, which this hastens. */
  List<String> files(TableName table) throws IOException, InterruptedException {
    HStore store = store(table);
    store.closeAndArchiveCompactedFiles();
    return Stream.concat(store.getStorefiles().stream(), store.getCompactedFiles().stream())
        .map(file -> file.getPath().getName())
        .toList();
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
}
