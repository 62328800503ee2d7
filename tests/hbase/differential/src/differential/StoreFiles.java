package differential;

import differential.Access.Block;
import java.io.File;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** Writes, opens and reads real HFiles on the local disk, with HBase's own code, over one cache. */
final class StoreFiles {
  /** The writer offers the upper levels of an index as not in-memory, whatever the family. */
  record Offer(Block block, boolean inMemory) {}

  private final Release release;
  private final Object cache;
  private final Object fileSystem;
  private final List<Offer> offered = new ArrayList<>();
  private boolean found;

  StoreFiles(Release release, Object realCache) {
    this.release = release;
    Object configuration = release.configuration(Map.of());
    fileSystem = Mirror.create(Release.hadoop("fs.RawLocalFileSystem"));
    Mirror.call(fileSystem, "initialize", new File("/").toURI(), configuration);
    cache =
        Mirror.implement(
            release.type("BlockCache"),
            (self, method, arguments) -> {
              if (method.getName().equals("cacheBlock")) {
                boolean inMemory = arguments.length > 2 && (Boolean) arguments[2];
                offered.add(new Offer(describe(arguments[0], arguments[1]), inMemory));
              }
              Object result = Mirror.invoke(method, realCache, arguments);
              found |= method.getName().equals("getBlock") && result != null;
              return result;
            });
  }

  /** Returns the blocks that were cached on write. */
  List<Offer> write(File file, boolean inMemory, boolean caches, int blockSize, int[] valueSizes) {
    Map<String, String> settings = new HashMap<>();
    settings.put("hbase.rs.cacheblocksonwrite", String.valueOf(caches));
    settings.put("hfile.block.index.cacheonwrite", String.valueOf(caches));
    settings.put("hfile.index.block.max.size", "512"); // so that small files have leaf indexes
    Object configuration = release.configuration(settings);
    Object context = Mirror.create(release.type("HFileContextBuilder"));
    Mirror.call(context, "withBlockSize", blockSize);
    Mirror.call(context, "withHFileName", file.getName());
    Object factory =
        Mirror.callStatic(
            release.type("HFile"), "getWriterFactory", configuration,
            cacheConfig(configuration, inMemory));
    Mirror.call(factory, "withPath", fileSystem, path(file));
    Mirror.call(factory, "withFileContext", Mirror.call(context, "build"));
    Object writer = Mirror.call(factory, "create");
    offered.clear();
    for (int row = 0; row < valueSizes.length; row++) {
      byte[] key = String.format("%08d", row).getBytes(StandardCharsets.UTF_8);
      byte[] value = new byte[valueSizes[row]];
      Mirror.call(writer, "append", Mirror.create(Release.hbase("KeyValue"), key, key, key, value));
    }
    Mirror.call(writer, "close");
    return List.copyOf(offered);
  }

  /** Returns its reader once any prefetch has ended. */
  Object open(File file, boolean inMemory, boolean prefetches) {
    Object configuration =
        release.configuration(Map.of("hbase.rs.prefetchblocksonopen", String.valueOf(prefetches)));
    Object path = path(file);
    offered.clear();
    Object reader =
        Mirror.callStatic(
            release.type("HFile"), "createReader", fileSystem, path,
            cacheConfig(configuration, inMemory), true, configuration);
    while (!(Boolean) Mirror.callStatic(release.type("PrefetchExecutor"), "isCompleted", path)) {
      LockSupport.parkNanos(200_000);
    }
    return reader;
  }

  /** What the prefetch of the file last opened gave to the cache. */
  List<Block> prefetched() {
    return offered.stream().map(Offer::block).toList();
  }

  /** Whether it was a hit. */
  boolean read(Object reader, Access access) {
    Block block = access.block();
    Object type = access.details().untyped() ? null : release.blockType(block.type());
    Method readBlock = Mirror.method(reader.getClass(), "readBlock", 8);
    found = false;
    Object read =
        Mirror.invoke(
            readBlock, reader, block.offset(), (long) block.diskSize(), access.caching(), true,
            false, true, type, null);
    Mirror.call(read, "release");
    return found;
  }

  private Object cacheConfig(Object configuration, boolean inMemory) {
    Class<?> families = Release.hbase("client.ColumnFamilyDescriptorBuilder");
    Object plain = Mirror.unchecked(() -> families.getMethod("of", String.class).invoke(null, "f"));
    Class<?> descriptor = Release.hbase("client.ColumnFamilyDescriptor");
    Object builder =
        Mirror.unchecked(() -> families.getMethod("newBuilder", descriptor).invoke(null, plain));
    Object family = Mirror.call(Mirror.call(builder, "setInMemory", inMemory), "build");
    Object heap = Mirror.unchecked(() -> Release.hbase("io.ByteBuffAllocator").getField("HEAP").get(null));
    return Mirror.create(release.type("CacheConfig"), configuration, family, cache, heap);
  }

  private static Object path(File file) {
    return Mirror.create(Release.hadoop("fs.Path"), file.toURI());
  }

  private static Block describe(Object key, Object block) {
    return new Block(
        (String) Mirror.call(key, "getHfileName"),
        Mirror.count(key, "getOffset"),
        (int) Mirror.count(block, "getSerializedLength"),
        (int) Mirror.count(block, "heapSize"),
        (int) Mirror.count(block, "getOnDiskSizeWithHeader"),
        Mirror.call(block, "getBlockType").toString());
  }
}
