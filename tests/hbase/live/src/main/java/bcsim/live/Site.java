package bcsim.live;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;

/** Configures servers and clients to stay on loopback and the local file system. */
final class Site {
  static final String ZOOKEEPER_PORT = "hbase.zookeeper.property.clientPort";
  private static final String LOOPBACK = "127.0.0.1";

  private Site() {}

  /** {@code settings} are {@code KEY=VALUE}, as in hbase-site.xml. */
  static Configuration of(Path directory, List<String> settings) {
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
    return conf;
  }

  static Connection connect(int zooKeeperPort) throws IOException {
    return connect(zooKeeperPort, Collections.emptyMap());
  }

  static Connection connectWithoutRetries(int zooKeeperPort) throws IOException {
    return connect(zooKeeperPort, Collections.singletonMap("hbase.client.retries.number", "0"));
  }

  private static Connection connect(int zooKeeperPort, Map<String, String> settings)
      throws IOException {
    Configuration conf = HBaseConfiguration.create();
    stayOnLoopback(conf);
    conf.setInt(ZOOKEEPER_PORT, zooKeeperPort);
    settings.forEach(conf::set);
    return ConnectionFactory.createConnection(conf);
  }

  private static void stayOnLoopback(Configuration conf) {
    conf.set("hbase.zookeeper.quorum", LOOPBACK);
    conf.set("hbase.zookeeper.property.clientPortAddress", LOOPBACK);
    conf.set("hbase.master.hostname", "localhost");
    conf.set("hbase.unsafe.regionserver.hostname", "localhost");
    // This is that key's name before 2.4.
    conf.set("hbase.regionserver.hostname", "localhost");
    for (String role : Arrays.asList("master", "regionserver")) {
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
