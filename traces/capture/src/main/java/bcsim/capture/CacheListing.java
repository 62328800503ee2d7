package bcsim.capture;

import com.github.benmanes.caffeine.cache.Cache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.BlockCacheKey;
import org.apache.hadoop.hbase.io.hfile.BlockPriority;
import org.apache.hadoop.hbase.io.hfile.BlockType;
import org.apache.hadoop.hbase.io.hfile.Cacheable;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.LruCachedBlock;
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

  private final List<Row> openFiles = new ArrayList<>();

  // By file name. A file that a table shares with its clone is listed under one of them.
  private final Map<String, HFile.Reader> readers = new HashMap<>();
  private final Map<String, HStore> stores = new HashMap<>();

  CacheListing(RegionServer server, Recorder recorder, Consumer<String> warnings, Rows rows) {
    this.server = server;
    this.recorder = recorder;
    this.warnings = warnings;
    this.rows = rows;
  }

  void run() throws IOException {
    findOpenFiles();
    BlockCache[] both = server.cache.getBlockCaches();
    BlockCache[] tiers = both != null ? both : new BlockCache[] {server.cache};
    for (BlockCache tier : tiers) {
      if (tier instanceof BucketCache) {
        listBuckets(tier);
      } else if (Member.LRU_MAP.belongsTo(tier)) {
        listLru((Map<?, ?>) Member.LRU_MAP.of(tier));
      } else if (Member.ADAPTIVE_MAP.belongsTo(tier)) {
        listLru((Map<?, ?>) Member.ADAPTIVE_MAP.of(tier));
      } else if (Member.TINY_LFU_CACHE.belongsTo(tier)) {
        listTinyLfu(tier);
      } else {
        warnings.accept(tier.getClass().getSimpleName() + " cannot be listed, so it starts empty");
      }
    }
    for (Row open : openFiles) {
      rows.add(open);
    }
    listPrefetchedFiles(tiers[tiers.length - 1]);
  }

  private void findOpenFiles() {
    for (HStore store : server.stores()) {
      recorder.stores.learn(store.getCacheConfig(), RegionServer.storeOf(store, recorder.stores));
      for (HStoreFile file : store.getStorefiles()) {
        StoreFileReader open = file.getReader();
        if (open != null) {
          readers.put(open.getHFileReader().getName(), open.getHFileReader());
          stores.put(open.getHFileReader().getName(), store);
          openFiles.add(FileProbe.openEvent(file, open, store.getCacheConfig(), Row.Cause.EXISTING));
        }
      }
    }
  }

  private void listLru(Map<?, ?> blocks) throws IOException {
    for (Map.Entry<?, ?> entry : blocks.entrySet()) {
      LruCachedBlock cached = (LruCachedBlock) entry.getValue();
      BlockCacheKey key = (BlockCacheKey) entry.getKey();
      addOnHeap(key, cached.getBuffer(), cached.getPriority(), (Long) Member.LRU_LAST_USE.of(cached));
    }
  }

  private void listTinyLfu(BlockCache cache) throws IOException {
    warnings.accept(
        "TinyLFU cannot give its order of use without a lock, so its blocks are listed in no order");
    Cache<?, ?> caffeine = (Cache<?, ?>) Member.TINY_LFU_CACHE.of(cache);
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
  private void listBuckets(BlockCache cache) throws IOException {
    boolean knowsDiskSize = Member.ENTRY_ON_DISK.exists();
    int extra = knowsDiskSize && isPersistentFile() ? PERSISTENCE_BYTES : 0;
    for (Map.Entry<?, ?> entry : ((Map<?, ?>) Member.BUCKET_MAP.of(cache)).entrySet()) {
      BlockCacheKey key = (BlockCacheKey) entry.getKey();
      Object cached = entry.getValue();
      if (isSampled(key)) {
        BlockType blockType = key.getBlockType() != null ? key.getBlockType() : BlockType.DATA;
        BlockPriority priority = (BlockPriority) Member.ENTRY_PRIORITY.of(cached);
        Row.Resident row = resident(key, blockType, priority, (Long) Member.ENTRY_LAST_USE.of(cached));
        row.tier = 1;
        int stored = (Integer) Member.ENTRY_LENGTH.of(cached) - extra;
        setSizes(row, stored, knowsDiskSize ? (Integer) Member.ENTRY_ON_DISK.of(cached) : 0);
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

  private void listPrefetchedFiles(BlockCache cache) throws IOException {
    if (!Member.BUCKET_WHOLE_FILES.belongsTo(cache)) {
      return;
    }
    for (Object name : ((Map<?, ?>) Member.BUCKET_WHOLE_FILES.of(cache)).keySet()) {
      rows.add(new Row.FileEvent(Row.Op.PREFETCHED, (String) name, null, Row.Cause.EXISTING));
    }
  }

  private Row.Resident resident(
      BlockCacheKey key, BlockType type, BlockPriority priority, long lastUse) {
    Row.Resident row = new Row.Resident(key.getHfileName(), key.getOffset());
    HStore store = stores.get(row.file);
    if (store != null) {
      row.store = recorder.stores.of(store.getCacheConfig(), readers.get(row.file).getPath());
    }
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
}
