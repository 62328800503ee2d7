package bcsim.capture;

import java.io.IOException;
import java.util.Arrays;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.KeyValue;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.io.ByteBuffAllocator;
import org.apache.hadoop.hbase.io.compress.Compression;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.BlockCacheFactory;
import org.apache.hadoop.hbase.io.hfile.BlockCacheKey;
import org.apache.hadoop.hbase.io.hfile.BlockType;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.Cacheable;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.HFileContextBuilder;
import org.apache.hadoop.hbase.io.hfile.PrefetchExecutor;
import org.apache.hadoop.hbase.util.Bytes;

/**
 * {@code HFileScenario DIRECTORY ENDING [KEY=VALUE]...} drives HBase's reader, writer and caches in
 * a JVM that has the agent, and prints what HBase itself says, as {@code name=value} lines.
 */
public final class HFileScenario {
  static final String SECRET = "secret";

  private final Configuration conf = HBaseConfiguration.create();
  private final Path directory;
  private final BlockCache cache;

  private HFileScenario(String[] args) {
    directory = new Path(args[0], "data/shop/orders/region/f");
    conf.setInt("hbase.hfile.prefetch.delay", 1);
    for (String setting : Arrays.copyOfRange(args, 2, args.length)) {
      conf.set(setting.split("=")[0], setting.split("=")[1]);
    }
    cache = BlockCacheFactory.createBlockCache(conf);
  }

  public static void main(String[] args) throws Exception {
    HFileScenario scenario = new HFileScenario(args);
    scenario.run();
    if (args[1].equals("fault")) {
      scenario.insertBlockThatTheAgentCannotMeasure();
    }
    System.out.println("finished=true");
    System.out.flush();
    while (args[1].equals("wait")) {
      Thread.sleep(1000);
    }
    System.exit(0);
  }

  private void run() throws Exception {
    write("plain", Compression.Algorithm.NONE, config(family()));
    write("packed", Compression.Algorithm.GZ, config(family()));
    HFile.Reader plain = open("plain", config(family()));
    long second = read(plain, 0, true);
    read(plain, 0, true);
    read(plain, second, false);
    read(open("plain", config(family().setBlockCacheEnabled(false))), second, true);
    read(open("plain", CacheConfig.DISABLED), 0, true);
    HFile.Reader packed = open("packed", config(family().setInMemory(true)));
    read(packed, 0, true);
    read(packed, 0, true);
    for (String name : new String[] {"plain", "packed"}) {
      Cacheable cached = cache.getBlock(new BlockCacheKey(name, 0), false, false, false);
      System.out.println(name + ".size=" + cached.getSerializedLength());
      System.out.println(name + ".heap_size=" + cached.heapSize());
    }
    cache.evictBlock(new BlockCacheKey("plain", 0));
    packed.close(true);

    write("written", Compression.Algorithm.NONE, config(family().setCacheDataOnWrite(true)));
    open("plain", config(family().setPrefetchBlocksOnOpen(true)));
    Traces.await(() -> PrefetchExecutor.isCompleted(new Path(directory, "plain")));
    System.out.println("hits=" + cache.getStats().getHitCount());
  }

  private void insertBlockThatTheAgentCannotMeasure() throws IOException {
    HFile.Reader reader = open("plain", CacheConfig.DISABLED);
    HFileBlock block = reader.readBlock(0, -1, false, true, false, true, null, null);
    HFileBlock faulty =
        new HFileBlock(
            BlockType.DATA,
            0,
            0,
            0,
            block.getBufferReadOnly(),
            false,
            0,
            0,
            0,
            block.getHFileContext(),
            ByteBuffAllocator.HEAP) {
          @Override
          public boolean isUnpacked() {
            throw new NoSuchMethodError("as in some other release");
          }

          @Override
          public boolean isSharedMem() {
            return false;
          }
        };
    for (int offset = 0; offset < 2; offset++) {
      cache.cacheBlock(new BlockCacheKey("faulty", offset), faulty);
    }
    boolean cached = cache.getBlock(new BlockCacheKey("faulty", 0), true, false, false) != null;
    System.out.println("cached=" + cached);
    cache.evictBlocksByHfileName("faulty");
  }

  private static ColumnFamilyDescriptorBuilder family() {
    return ColumnFamilyDescriptorBuilder.newBuilder(Bytes.toBytes("f"));
  }

  private CacheConfig config(ColumnFamilyDescriptorBuilder family) {
    return new CacheConfig(conf, family.build(), cache, ByteBuffAllocator.create(conf, true));
  }

  /** Two blocks of one cell each, large enough to be read into pooled buffers. */
  private void write(String name, Compression.Algorithm compression, CacheConfig config)
      throws IOException {
    HFileContextBuilder context =
        new HFileContextBuilder()
            .withBlockSize(1024)
            .withCompression(compression)
            .withTableName(Bytes.toBytes("shop:orders"));
    try (HFile.Writer writer =
        HFile.getWriterFactory(conf, config)
            .withPath(FileSystem.getLocal(conf), new Path(directory, name))
            .withFileContext(context.build())
            .create()) {
      for (int row = 0; row < 2; row++) {
        byte[] secret = Bytes.toBytes(SECRET + row);
        writer.append(new KeyValue(secret, secret, secret, Bytes.padTail(secret, 20_000)));
      }
    }
  }

  private HFile.Reader open(String name, CacheConfig config) throws IOException {
    return HFile.createReader(
        FileSystem.getLocal(conf), new Path(directory, name), config, true, conf);
  }

  /** Returns the next block's offset. */
  private static long read(HFile.Reader reader, long offset, boolean caching) throws IOException {
    HFileBlock block = reader.readBlock(offset, -1, caching, true, false, true, null, null);
    long next = offset + block.getOnDiskSizeWithHeader();
    block.release();
    return next;
  }
}
