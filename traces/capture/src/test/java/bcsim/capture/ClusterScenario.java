package bcsim.capture;

import static bcsim.capture.SmallServer.key;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.KeyValue;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.Durability;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.ResultScanner;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.Table;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.io.compress.Compression;
import org.apache.hadoop.hbase.io.encoding.DataBlockEncoding;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.HFileContextBuilder;
import org.apache.hadoop.hbase.regionserver.BloomType;
import org.apache.hadoop.hbase.regionserver.CustomTieringMultiFileWriter;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.StoreFileWriter;
import org.apache.hadoop.hbase.regionserver.TimeRangeTracker;
import org.apache.hadoop.hbase.tool.BulkLoadHFiles;
import org.apache.hadoop.hbase.util.Bytes;

/**
 * {@code ClusterScenario DIRECTORY CAPTURE} runs a master and a RegionServer, whose agent is paused.
 * It makes tables, lets the capture begin, does what {@link ClusterIT} expects, and ends the capture.
 */
public final class ClusterScenario {
  static final int CELL_AGE_SECONDS = 100_000;
  static final int CUSTOM_AGE_SECONDS = 500_000;

  private static final int MIB = 1 << 20;

  /** With a key of 23 bytes, two lengths and a sequence number, a cell takes 128 bytes. */
  private static final int VALUE_BYTES = 96;

  private static final int ROWS = 24;
  private static final int MAX_LOGS = 3;
  private static final byte[] F = Bytes.toBytes("f");

  private final long now = System.currentTimeMillis();
  private final Configuration conf;
  private final HRegionServer server;
  private final Admin admin;

  private ClusterScenario(String directory) throws Exception {
    conf = SmallServer.onLoopback(directory);
    conf.set("hbase.wal.provider", "filesystem");
    conf.setBoolean("hbase.unsafe.stream.capability.enforce", false);
    conf.setBoolean("hbase.table.sanity.checks", false);
    conf.set("hbase.store.file-tracker.impl", "FILE");
    conf.setBoolean("hbase.regionserver.datatiering.enable", true);
    // That is about 5 MiB.
    conf.setFloat("hbase.regionserver.global.memstore.size", 0.02f);
    conf.setInt("hbase.regionserver.maxlogs", MAX_LOGS);
    conf.setInt("hbase.regionserver.flush.check.period", 100);
    conf.setInt("hbase.regionserver.periodicmemstoreflusher.rangeofdelayseconds", 1);
    conf.setInt("hbase.master.wait.on.regionservers.timeout", 100);
    conf.setInt("hbase.master.wait.on.regionservers.interval", 100);
    conf.setInt("hbase.procedure.remote.dispatcher.delay.msec", 10);
    conf.setInt("hbase.client.pause", 20);
    LocalHBaseCluster cluster = new LocalHBaseCluster(conf, 1, 1);
    cluster.startup();
    server = cluster.getRegionServer(0);
    admin = ConnectionFactory.createConnection(conf).getAdmin();
  }

  public static void main(String[] args) {
    try {
      TraceDirectory capture = new TraceDirectory(Paths.get(args[1]));
      ClusterScenario scenario = new ClusterScenario(args[0]);
      scenario.prepare();
      Files.delete(capture.path.resolve(".pause"));
      Traces.await(() -> Status.load(capture).phase() == Status.Phase.RECORDING);
      scenario.read();
      scenario.flushForEachCause();
      scenario.loadFileWithCustomAge(args[0]);
      Files.createFile(capture.stopFile());
      Traces.await(() -> Status.load(capture).phase() == Status.Phase.FINISHED);
      System.out.println("port=" + scenario.server.getServerName().getPort());
      Runtime.getRuntime().halt(0);
    } catch (Exception | Error fault) {
      fault.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
  }

  private void prepare() throws Exception {
    create("plain", family());
    create("indexed", family().setDataBlockEncoding(DataBlockEncoding.ROW_INDEX_V1));
    create(
        "packed",
        family()
            .setDataBlockEncoding(DataBlockEncoding.PREFIX)
            .setCompressionType(Compression.Algorithm.GZ)
            .setConfiguration("hbase.block.data.cachecompressed", "true"));
    create("source", family());
    for (String table : new String[] {"plain", "indexed", "packed", "source"}) {
      writeAndFlush(table);
    }
    admin.disableTable(TableName.valueOf("source"));
    admin.snapshot("snapshot", TableName.valueOf("source"));
    admin.cloneSnapshot("snapshot", TableName.valueOf("clone"));
    get("clone", 0);
    create("sized", family(), "MEMSTORE_FLUSHSIZE", "" + MIB);
    create("timed", family(), "hbase.regionserver.optionalcacheflushinterval", "1");
    create("logged", family(), "hbase.rs.prefetchblocksonopen", "false");
    create("pressed", family().setBlockCacheEnabled(false));
    create("tiered", family().setConfiguration("hbase.hstore.datatiering.type", "CUSTOM"));
  }

  private void read() throws IOException {
    get("plain", 3);
    get("plain", 8);
    try (Table table = table("plain");
        ResultScanner scanner =
            table.getScanner(new Scan().withStartRow(key(6)).withStopRow(key(10)))) {
      scanner.next(ROWS);
    }
    try (Table table = table("indexed");
        ResultScanner scanner = table.getScanner(new Scan().withStartRow(key(22)))) {
      scanner.next(ROWS);
    }
    for (int read = 0; read < Timings.MIN_BLOCKS; read++) {
      get("packed", 3);
    }
    admin.enableTable(TableName.valueOf("source"));
    get("clone", 0);
    get("source", 0);
    get("clone", 8);
    store("packed").getHRegion().compact(true);
  }

  private void flushForEachCause() throws Exception {
    writeAndFlush("plain");
    put("sized", 2 * MIB, Durability.SKIP_WAL);
    awaitFlush("sized");
    put("timed", 1, Durability.SKIP_WAL);
    awaitFlush("timed");
    for (int roll = 0; roll <= MAX_LOGS + 1; roll++) {
      put("logged", 1, Durability.SYNC_WAL);
      server.getWalRoller().requestRollAll();
      server.getWalRoller().waitUntilWalRollFinished();
    }
    awaitFlush("logged");
    put("pressed", 3 * MIB, Durability.SKIP_WAL);
    // The agent looks at the MemStore at least once a second.
    Thread.sleep(1000);
    put("pressed", 3 * MIB, Durability.SKIP_WAL);
    put("pressed", 1, Durability.SKIP_WAL);
    awaitFlush("pressed");
    put("indexed", 1, Durability.SKIP_WAL);
    admin.disableTable(TableName.valueOf("indexed"));
  }

  /** The store's first file has no custom time, and its second has. */
  private void loadFileWithCustomAge(String directory) throws IOException {
    writeAndFlush("tiered");
    Path file = new Path(new File(directory, "bulk/f/abc").toURI());
    StoreFileWriter writer =
        new StoreFileWriter.Builder(conf, CacheConfig.DISABLED, FileSystem.getLocal(conf))
            .withFilePath(file)
            .withFileContext(new HFileContextBuilder().build())
            .build();
    writer.append(new KeyValue(key(0), F, F, now, F));
    long time = now - 1000L * CUSTOM_AGE_SECONDS;
    writer.appendFileInfo(
        CustomTieringMultiFileWriter.CUSTOM_TIERING_TIME_RANGE,
        TimeRangeTracker.toByteArray(TimeRangeTracker.create(TimeRangeTracker.Type.NON_SYNC, 0, time)));
    writer.appendMetadata(0, false);
    writer.close();
    BulkLoadHFiles.create(conf)
        .bulkLoad(
            TableName.valueOf("tiered"), Collections.singletonMap(F, Collections.singletonList(file)));
  }

  /** A block holds eight cells. */
  private static ColumnFamilyDescriptorBuilder family() {
    return ColumnFamilyDescriptorBuilder.newBuilder(F)
        .setBlocksize(1024)
        .setBloomFilterType(BloomType.NONE);
  }

  private void create(String name, ColumnFamilyDescriptorBuilder family, String... keyAndValue)
      throws IOException {
    TableDescriptorBuilder table = TableDescriptorBuilder.newBuilder(TableName.valueOf(name));
    if (keyAndValue.length > 0) {
      table.setValue(keyAndValue[0], keyAndValue[1]);
    }
    admin.createTable(table.setColumnFamily(family.build()).build());
  }

  private void writeAndFlush(String name) throws IOException {
    List<Put> puts = new ArrayList<>();
    for (int row = 0; row < ROWS; row++) {
      Put put = new Put(key(row), now - 1000L * CELL_AGE_SECONDS);
      puts.add(put.addColumn(F, F, new byte[VALUE_BYTES]).setDurability(Durability.SKIP_WAL));
    }
    try (Table table = table(name)) {
      table.put(puts);
    }
    store(name).getHRegion().flush(true);
  }

  private void put(String name, int bytes, Durability durability) throws IOException {
    try (Table table = table(name)) {
      table.put(new Put(key(0)).addColumn(F, F, new byte[bytes]).setDurability(durability));
    }
  }

  private void get(String name, int row) throws IOException {
    try (Table table = table(name)) {
      table.get(new Get(key(row)).addColumn(F, F));
    }
  }

  private void awaitFlush(String name) throws Exception {
    Traces.await(() -> store(name).getStorefilesCount() > 0);
  }

  private HStore store(String name) {
    return server.getRegions(TableName.valueOf(name)).get(0).getStore(F);
  }

  private Table table(String name) throws IOException {
    return admin.getConnection().getTable(TableName.valueOf(name));
  }
}
