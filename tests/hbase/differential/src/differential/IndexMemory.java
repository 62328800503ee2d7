package differential;

import java.lang.management.ManagementFactory;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.LongFunction;

/**
 * Prints the bytes of heap that a BucketCache keeps for each block, for the release that is the one
 * argument: the live heap with a filled cache, less that without it.
 */
final class IndexMemory {
  // Just past a doubling of the hash tables, where they take the most for each block.
  private static final int BLOCKS = 25_000;
  private static final int BLOCKS_PER_FILE = 1_000;
  private static final int BLOCK_BYTES = 65_000;
  private static final long ROOM_PER_BLOCK = 80_000;

  private final Release release;
  private final Blocks blocks;

  private IndexMemory(Release release) {
    this.release = release;
    blocks = new Blocks(release);
  }

  public static void main(String[] arguments) {
    Program.haltOnFailure();
    IndexMemory probe = new IndexMemory(new Release(arguments[0]));
    probe.fill(BLOCKS_PER_FILE).close(); // loads the classes
    long before = liveHeap();
    BucketTier tier = probe.fill(BLOCKS);
    // The stand-in engine keeps a map of its own.
    Mirror.set(tier.cache(), "ioEngine", null);
    long after = liveHeap();
    if (tier.figures().get("resident_blocks") != BLOCKS) {
      throw new IllegalStateException("the cache did not keep every block");
    }
    System.out.println((double) (after - before) / BLOCKS);
    System.exit(0);
  }

  private BucketTier fill(int count) {
    BucketTier tier = new BucketTier(release, blocks, BLOCKS * ROOM_PER_BLOCK, Map.of());
    Object block = blocks.entry(new Access.Block("", 0, BLOCK_BYTES, 0, "DATA")).cacheable();
    Method cacheBlock = Mirror.method(release.type("BlockCache"), "cacheBlock", 2);
    for (int file = 0; file < count / BLOCKS_PER_FILE; file++) {
      LongFunction<Object> keyAt = keysOfNewFile();
      for (long i = 0; i < BLOCKS_PER_FILE; i++) {
        Mirror.invoke(cacheBlock, tier.cache(), keyAt.apply(i * BLOCK_BYTES), block);
      }
    }
    return tier;
  }

  /** Keys as a file's reader makes them: from its path where they can be, else from its name. */
  private LongFunction<Object> keysOfNewFile() {
    Class<?> keyType = release.type("BlockCacheKey");
    String name = hexName();
    Object path =
        Mirror.create(
            Release.hadoop("fs.Path"),
            "hdfs://namenode/hbase/data/default/table/" + hexName() + "/family/" + name);
    Object data = release.blockType("DATA");
    Optional<Constructor<?>> fromPath = Mirror.findConstructor(keyType, path, 0L, true, data);
    return offset ->
        fromPath.isPresent()
            ? Mirror.unchecked(() -> fromPath.get().newInstance(path, offset, true, data))
            : Mirror.create(keyType, name, offset);
  }

  private static String hexName() {
    return UUID.randomUUID().toString().replace("-", "");
  }

  private static long liveHeap() {
    System.gc();
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
