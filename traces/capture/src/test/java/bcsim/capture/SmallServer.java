package bcsim.capture;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.StreamSupport;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Durability;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.RegionInfoBuilder;
import org.apache.hadoop.hbase.client.TableDescriptor;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.PrefetchExecutor;
import org.apache.hadoop.hbase.regionserver.BloomType;
import org.apache.hadoop.hbase.regionserver.ChunkCreator;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;

/**
 * {@code SmallServer DIRECTORY [KEY=VALUE]...} is a real RegionServer with one real region, but no
 * master and no clients. It obeys one order a line, and then prints {@code done=NUMBER} after what
 * HBase itself says. Each row fills one block.
 */
public final class SmallServer {
  static final String SECRET = "secret";
  private static final String LOOPBACK = "127.0.0.1";
  private static final byte[] FAMILY = Bytes.toBytes("f");

  private final BlockCache cache;
  private final HRegion region;

  /** Its thread lives, as a server's does, but never reports to a master. */
  private static final class IdleServer extends HRegionServer {
    IdleServer(Configuration conf) throws IOException {
      super(conf);
    }

    @Override
    public void run() {
      while (true) {
        LockSupport.park();
      }
    }
  }

  /** It starts a ZooKeeper, and returns the configuration of servers that use it. */
  static Configuration onLoopback(String directory) throws Exception {
    Configuration conf = HBaseConfiguration.create();
    conf.set("hbase.tmp.dir", directory);
    conf.set("hbase.rootdir", "file://" + directory + "/hbase");
    conf.set("hbase.zookeeper.quorum", LOOPBACK);
    conf.set("hbase.zookeeper.property.clientPortAddress", LOOPBACK);
    conf.set("hbase.master.hostname", "localhost");
    conf.set("hbase.unsafe.regionserver.hostname", "localhost");
    for (String role : Arrays.asList("master", "regionserver")) {
      conf.set("hbase." + role + ".ipc.address", LOOPBACK);
      conf.setInt("hbase." + role + ".port", 0);
      conf.setInt("hbase." + role + ".info.port", -1);
    }
    conf.setBoolean("hbase.hregion.memstore.mslab.enabled", false);
    int port = new MiniZooKeeperCluster(conf).startup(new File(directory, "zk"));
    conf.setInt("hbase.zookeeper.property.clientPort", port);
    return conf;
  }

  // The only public way to open a region without a WAL is deprecated.
  @SuppressWarnings("deprecation")
  private SmallServer(String directory, String[] settings) throws Exception {
    Configuration conf = onLoopback(directory);
    conf.setBoolean("hbase.masterless", true);
    conf.setInt("hbase.hfile.prefetch.delay", 1);
    conf.set("hbase.bucketcache.password", SECRET);
    for (String setting : settings) {
      conf.set(setting.split("=")[0], setting.split("=")[1]);
    }
    ChunkCreator.initialize(1 << 20, false, 0, 0, 0, null, 0.1f);
    HRegionServer server = new IdleServer(conf);
    server.start();
    cache = server.getBlockCache().get();

    TableDescriptor table =
        TableDescriptorBuilder.newBuilder(TableName.valueOf("shop:orders"))
            .setColumnFamily(
                ColumnFamilyDescriptorBuilder.newBuilder(FAMILY)
                    .setBlocksize(1024)
                    .setBloomFilterType(BloomType.NONE)
                    .setValue("OWNER_TOKEN", SECRET)
                    .build())
            .build();
    region =
        HRegion.createHRegion(
            RegionInfoBuilder.newBuilder(table.getTableName()).build(),
            new Path(conf.get("hbase.rootdir")),
            conf,
            table,
            null,
            false);
    region.setBlockCache(cache);
    region.initialize();
    server.addRegion(region);
  }

  public static void main(String[] args) {
    try {
      SmallServer server = new SmallServer(args[0], Arrays.copyOfRange(args, 1, args.length));
      System.out.println("pid=" + ManagementFactory.getRuntimeMXBean().getName().split("@")[0]);
      BufferedReader orders =
          new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
      int done = 0;
      // Ends with its input, so that it never outlives the test.
      for (String line = orders.readLine(); line != null; line = orders.readLine()) {
        server.obey(line.split(" "));
        server.printFacts();
        System.out.println("done=" + ++done);
      }
    } catch (Exception | Error fault) {
      fault.printStackTrace();
    }
    System.exit(1);
  }

  private void obey(String[] words) throws Exception {
    HStore store = region.getStore(FAMILY);
    if (words[0].equals("flush")) {
      for (int row = 0; row < Integer.parseInt(words[1]); row++) {
        Put put = new Put(key(row)).addColumn(FAMILY, FAMILY, Bytes.padTail(key(row), 4000));
        region.put(put.setDurability(Durability.SKIP_WAL));
      }
      region.flush(true);
    } else if (words[0].equals("get")) {
      for (int i = 1; i < words.length; i++) {
        // Without a column, HBase would also read the next block, to see where the row ends.
        region.get(new Get(key(Integer.parseInt(words[i]))).addColumn(FAMILY, FAMILY));
      }
    } else if (words[0].equals("cycle")) {
      for (int i = 0; i < Integer.parseInt(words[1]); i++) {
        region.get(new Get(key(i % Integer.parseInt(words[2]))).addColumn(FAMILY, FAMILY));
      }
    } else if (words[0].equals("compact")) {
      System.out.println("input_bytes=" + store.getStorefilesSize());
      region.compact(true);
      store.closeAndArchiveCompactedFiles();
    } else if (words[0].equals("probe")) {
      System.out.println("hooked=" + isHooked());
    }
    for (HStoreFile file : store.getStorefiles()) {
      Traces.await(() -> PrefetchExecutor.isCompleted(file.getPath()));
    }
    // Waits for BucketCache's writers: a queued block is counted, but not yet listed.
    Traces.await(() -> listedBlocks() >= cache.getBlockCount());
  }

  private long listedBlocks() {
    return StreamSupport.stream(cache.spliterator(), false).count();
  }

  private void printFacts() {
    System.out.println("hits=" + cache.getStats().getHitCount());
    System.out.println("blocks=" + cache.getBlockCount());
    System.out.println("heap=" + ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getMax());
    System.out.println(
        "agent_threads="
            + Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("bcsim"))
                .count());
  }

  /** Turns the agent's idle recorder on for one get. Any hook that is still in gives it a row. */
  private boolean isHooked() throws IOException {
    Recorder recorder = Agent.recorder();
    recorder.open(Options.parse("dir=unused"));
    recorder.setPaused(false);
    region.get(new Get(key(0)));
    recorder.setPaused(true);
    return recorder.poll() != null;
  }

  static byte[] key(int row) {
    return Bytes.toBytes(SECRET + (100 + row));
  }
}
