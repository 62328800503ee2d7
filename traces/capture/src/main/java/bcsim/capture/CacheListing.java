package bcsim.capture;

import com.github.benmanes.caffeine.cache.Cache;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.BlockCacheKey;
import org.apache.hadoop.hbase.io.hfile.BlockPriority;
import org.apache.hadoop.hbase.io.hfile.BlockType;
import org.apache.hadoop.hbase.io.hfile.Cacheable;
import org.apache.hadoop.hbase.io.hfile.FirstLevelBlockCache;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.LruCachedBlock;
import org.apache.hadoop.hbase.io.hfile.TinyLfuBlockCache;
import org.apache.hadoop.hbase.io.hfile.bucket.BucketCache;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.regionserver.StoreFileReader;

/**
 * Lists what the cache holds, and then the files that are open.
 *
 * <p>It walks the caches' concurrent maps, so it takes no lock and changes nothing. Blocks go out
 * unsorted, each with its cache's access counter, and bcsim sorts them: millions of blocks thus
 * need no memory in the server. {@code BlockCache.iterator()} would not do, since it has no counter.
 */
final class CacheListing {
  interface Rows {
    void add(Row row) throws IOException;
  }

  /** A persistent file engine stores the time of the insert with each block, from 2.6. */
  private static final int PERSISTENCE_BYTES = Long.BYTES;

  private final RegionServer server;
  private final Recorder recorder;
  private final Consumer<String> warnings;
  private final Rows rows;

  // By file name.
  private final Map<String, HFile.Reader> readers = new HashMap<>();
  private final Map<String, HStore> stores = new HashMap<>();

  CacheListing(RegionServer server, Recorder recorder, Consumer<String> warnings, Rows rows) {
    this.server = server;
    this.recorder = recorder;
    this.warnings = warnings;
    this.rows = rows;
  }

  void run() throws IOException, ReflectiveOperationException {
    findOpenFiles();
    BlockCache[] both = server.cache.getBlockCaches();
    BlockCache[] tiers = both != null ? both : new BlockCache[] {server.cache};
    for (BlockCache tier : tiers) {
      if (tier instanceof BucketCache) {
        listBuckets(tier);
      } else if (tier instanceof TinyLfuBlockCache) {
        listTinyLfu(tier);
      } else if (tier instanceof FirstLevelBlockCache) {
        listLru(tier);
      } else {
        warnings.accept(tier.getClass().getSimpleName() + " cannot be listed, so it starts empty");
      }
    }
    for (Map.Entry<String, HFile.Reader> file : readers.entrySet()) {
      boolean inMemory = isInMemory(file.getKey());
      rows.add(FileProbe.openEvent(file.getValue(), inMemory, Row.Cause.EXISTING));
    }
    listPrefetchedFiles(tiers[tiers.length - 1]);
  }

  private void findOpenFiles() {
    for (HStore store : server.stores()) {
      for (HStoreFile file : store.getStorefiles()) {
        StoreFileReader open = file.getReader();
        if (open != null) {
          readers.put(open.getHFileReader().getName(), open.getHFileReader());
          stores.put(open.getHFileReader().getName(), store);
        }
      }
    }
  }

  private void listLru(BlockCache cache) throws IOException, ReflectiveOperationException {
    Field lastUse = field(LruCachedBlock.class, "accessTime");
    for (Map.Entry<?, ?> entry : mapIn(cache, "map").entrySet()) {
      LruCachedBlock cached = (LruCachedBlock) entry.getValue();
      BlockCacheKey key = (BlockCacheKey) entry.getKey();
      addOnHeap(key, cached.getBuffer(), cached.getPriority(), lastUse.getLong(cached));
    }
  }

  private void listTinyLfu(BlockCache cache) throws IOException, ReflectiveOperationException {
    warnings.accept(
        "TinyLFU cannot give its order of use without a lock, so its blocks are listed in no order");
    Cache<?, ?> caffeine = (Cache<?, ?>) field(cache.getClass(), "cache").get(cache);
    for (Map.Entry<?, ?> entry : caffeine.asMap().entrySet()) {
      BlockCacheKey key = (BlockCacheKey) entry.getKey();
      boolean inMemory = isInMemory(key.getHfileName());
      BlockPriority priority = inMemory ? BlockPriority.MEMORY : BlockPriority.SINGLE;
      addOnHeap(key, (Cacheable) entry.getValue(), priority, 0);
    }
  }

  private void addOnHeap(BlockCacheKey key, Cacheable cached, BlockPriority priority, long lastUse)
      throws IOException {
    if (cached instanceof HFileBlock && isSampled(key)) {
      HFileBlock block = (HFileBlock) cached;
      Row.Resident row = resident(key, block.getBlockType(), priority, lastUse);
      row.size = BlockSizes.serialized(block);
      row.heapSize = BlockSizes.heapAsResident(block);
      row.diskSize = BlockSizes.compressed(block);
      rows.add(row);
    }
  }

  /** Leaves out the few blocks that are waiting for a writer. */
  private void listBuckets(BlockCache cache) throws IOException, ReflectiveOperationException {
    Class<?> type = Class.forName(BucketCache.class.getPackage().getName() + ".BucketEntry");
    Field length = field(type, "length");
    Field priority = field(type, "priority");
    Field lastUse = field(type, "accessCounter");
    Field onDisk = fieldOrNull(type, "onDiskSizeWithHeader");
    int extra = onDisk != null && isPersistentFile() ? PERSISTENCE_BYTES : 0;
    for (Map.Entry<?, ?> entry : mapIn(cache, "backingMap").entrySet()) {
      BlockCacheKey key = (BlockCacheKey) entry.getKey();
      Object cached = entry.getValue();
      if (isSampled(key)) {
        BlockType blockType = key.getBlockType() != null ? key.getBlockType() : BlockType.DATA;
        Row.Resident row =
            resident(key, blockType, (BlockPriority) priority.get(cached), lastUse.getLong(cached));
        row.tier = 1;
        setSizes(row, length.getInt(cached) - extra, onDisk != null ? onDisk.getInt(cached) : 0);
        rows.add(row);
      }
    }
  }

  /** BucketCache knows only what it stores and, from 2.6, the size on disk. */
  private void setSizes(Row row, int stored, int onDiskOrZero) {
    HStore store = stores.get(row.file);
    boolean packed =
        store != null
            && store.getCacheConfig().shouldCacheDataCompressed()
            && readers.get(row.file).getFileContext().isCompressedOrEncrypted();
    row.size = packed ? Math.max(stored, store.getColumnFamilyDescriptor().getBlocksize()) : stored;
    row.diskSize = packed || onDiskOrZero <= 0 ? stored : BlockSizes.compressed(onDiskOrZero);
    row.heapSize = BlockSizes.heapOfSerialized(row.size);
  }

  private void listPrefetchedFiles(BlockCache cache)
      throws IOException, ReflectiveOperationException {
    if (fieldOrNull(cache.getClass(), "fullyCachedFiles") == null) {
      return;
    }
    for (Object name : mapIn(cache, "fullyCachedFiles").keySet()) {
      rows.add(new Row.FileEvent(Row.Op.PREFETCHED, (String) name, null, Row.Cause.EXISTING));
    }
  }

  private Row.Resident resident(
      BlockCacheKey key, BlockType type, BlockPriority priority, long lastUse) {
    Row.Resident row = new Row.Resident(key.getHfileName(), key.getOffset());
    HFile.Reader reader = readers.get(row.file);
    row.owner = reader != null ? reader.getPath() : null;
    row.type = type.name();
    row.priority = priority.ordinal();
    row.lastUse = lastUse;
    return row;
  }

  private boolean isSampled(BlockCacheKey key) {
    return recorder.isSampled(key.getHfileName(), key.getOffset());
  }

  private boolean isInMemory(String file) {
    return stores.containsKey(file) && stores.get(file).getCacheConfig().isInMemory();
  }

  private boolean isPersistentFile() {
    return server.conf.get("hbase.bucketcache.persistent.path") != null
        && server.conf.get("hbase.bucketcache.ioengine", "").startsWith("file");
  }

  private static Map<?, ?> mapIn(BlockCache cache, String name)
      throws ReflectiveOperationException {
    return (Map<?, ?>) field(cache.getClass(), name).get(cache);
  }

  private static Field field(Class<?> type, String name) throws NoSuchFieldException {
    Field field = fieldOrNull(type, name);
    if (field == null) {
      throw new NoSuchFieldException(type.getName() + "." + name);
    }
    return field;
  }

  private static Field fieldOrNull(Class<?> type, String name) {
    for (; type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(name)) {
          field.setAccessible(true);
          return field;
        }
      }
    }
    return null;
  }
}
