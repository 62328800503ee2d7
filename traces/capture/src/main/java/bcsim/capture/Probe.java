package bcsim.capture;

import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.io.hfile.BlockCacheKey;
import org.apache.hadoop.hbase.io.hfile.BlockType.BlockCategory;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.Cacheable;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.HFileContext;
import org.apache.hadoop.hbase.util.Bytes;

/**
 * Turns one thread's calls into rows, one per logical event.
 *
 * <p>A read that misses asks the cache twice and then inserts. It becomes a single row when it
 * ends, which is also when the block's size is known. A change (an insert or eviction) passes
 * through overloads and tiers, and only the outermost call is a row.
 */
public final class Probe {
  private static final ThreadLocal<Probe> CURRENT = ThreadLocal.withInitial(Probe::new);
  private static final long NOT_ASKED = -1;
  private static final AtomicInteger THREADS = new AtomicInteger();

  public final FileProbe files = new FileProbe();
  public final FlushProbe flushes = new FlushProbe();
  public final TimeProbe times = new TimeProbe();

  private final int stripe = Math.floorMod(THREADS.getAndIncrement(), ReadCounts.STRIPES);

  /** The store of a read that HBase does not count, which is a prefetch and thus an insert. */
  private Store prefetching;

  // These describe a read that HBase counts. Storing a reference would cost the collector's barrier.
  private boolean counted;
  private long offset = NOT_ASKED;
  private boolean caching;
  private boolean hit;
  private boolean untyped;

  // A thread mostly reads from the store that it read from last, which saves looking it up.
  private CacheConfig lastConfig;
  private Store lastStore;
  private int lastGeneration;

  private boolean changing;
  private long fetchStart;

  private Probe() {}

  public static Probe current() {
    return CURRENT.get();
  }

  public Probe beginRead(boolean untyped) {
    this.untyped = untyped;
    counted = true;
    return this;
  }

  public Probe beginPrefetch(CacheConfig config, Path file) {
    prefetching = Agent.recorder().stores.of(config, file);
    return this;
  }

  public void lookedUp(long offset, boolean caching, boolean hit) {
    if (counted) {
      this.offset = offset;
      this.caching = caching;
      this.hit = hit;
    }
  }

  /** Returns null unless a miss is being served, as opposed to a compaction or a prefetch. */
  public Probe beginFetch(boolean forClient) {
    if (offset == NOT_ASKED || !forClient) {
      return null;
    }
    fetchStart = System.nanoTime();
    return this;
  }

  public void endFetch(HFileBlock block) {
    long nanos = System.nanoTime() - fetchStart;
    Agent.recorder().timings.storage.add(block.getOnDiskSizeWithHeader(), nanos);
  }

  /**
   * {@code block} is null if the read failed. {@code file} is the reader's own string, whose hash is
   * cached; some releases make a new one for each key.
   */
  public void endRead(
      HFileBlock block, String file, Path path, CacheConfig config, HFileContext context) {
    long asked = offset;
    offset = NOT_ASKED;
    counted = false;
    prefetching = null;
    // Some readers, such as those of the master's own region, have no cache to miss.
    if (asked == NOT_ASKED || block == null || !hit && Internals.cache(config) == null) {
      return;
    }
    Recorder recorder = Agent.recorder();
    Store store = storeOf(recorder.stores, config, path);
    BlockCategory category = block.getBlockType().getCategory();
    int size = BlockSizes.serialized(block);
    boolean caches = caching && config.shouldCacheBlockOnRead(category);
    store.counts.add(stripe, ReadCounts.kindOf(category, untyped, caches), hit, size);
    if (recorder.isSampled(file, asked)) {
      Row row = new Row(System.nanoTime(), Row.Op.READ, file, asked);
      describe(row, block, size, config.isInMemory(), store);
      row.heapSize = BlockSizes.heapAsRead(block, context, hit);
      row.caching = caches;
      row.hit = hit;
      row.untyped = untyped;
      recorder.offer(row);
    }
  }

  private Store storeOf(Stores stores, CacheConfig config, Path path) {
    if (config != lastConfig || stores.generation != lastGeneration) {
      lastStore = stores.of(config, path);
      lastConfig = lastStore == stores.unknown ? null : config;
      lastGeneration = stores.generation;
    }
    return lastStore;
  }

  /** Like the other changes, returns null if the call is within another and needs no end. */
  public Probe beginInsert(BlockCacheKey key, Cacheable cacheable, boolean inMemory) {
    if (changing || counted || !(cacheable instanceof HFileBlock)) {
      return null;
    }
    Row row = sampledRow(Row.Op.INSERT, key.getHfileName(), key.getOffset());
    if (row != null) {
      HFileBlock block = (HFileBlock) cacheable;
      describe(row, block, BlockSizes.serialized(block), inMemory, prefetching);
      row.heapSize = BlockSizes.heapAsInserted(block);
      row.cause = prefetching != null ? Row.Cause.PREFETCH : Row.Cause.UNKNOWN;
      files.attribute(row);
      byte[] table = row.store == null ? Internals.table(block) : null;
      if (table != null) {
        row.store = Agent.recorder().stores.named(Bytes.toString(table), "");
      }
    }
    return beginChange(row);
  }

  public Probe beginEvict(BlockCacheKey key) {
    return changing
        ? null
        : beginChange(sampledRow(Row.Op.EVICT, key.getHfileName(), key.getOffset()));
  }

  public Probe beginEvictFile(String file) {
    return changing ? null : beginChange(new Row(System.nanoTime(), Row.Op.EVICT_FILE, file, 0));
  }

  public Probe beginPrefetched() {
    return changing ? null : beginChange(null);
  }

  /** BucketCache has by now waited for its writers, and decided whether it has the whole file. */
  public void endPrefetched(Path file, int dataBlocks) {
    endChange();
    Row.FileEvent row =
        new Row.FileEvent(Row.Op.PREFETCHED, file.getName(), null, Row.Cause.UNKNOWN);
    row.dataBlocks = dataBlocks;
    Agent.recorder().offer(row);
  }

  public void endChange() {
    changing = false;
  }

  private Probe beginChange(Row rowOrNull) {
    if (rowOrNull != null) {
      Agent.recorder().offer(rowOrNull);
    }
    changing = true;
    return this;
  }

  private static Row sampledRow(Row.Op op, String file, long offset) {
    return Agent.recorder().isSampled(file, offset)
        ? new Row(System.nanoTime(), op, file, offset)
        : null;
  }

  private static void describe(Row row, HFileBlock block, int size, boolean inMemory, Store store) {
    row.size = size;
    row.diskSize = BlockSizes.compressed(block);
    row.type = block.getBlockType().name();
    row.inMemory = inMemory;
    row.store = store;
  }
}
