package bcsim.capture;

import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.io.hfile.BlockCacheKey;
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

  public final FileProbe files = new FileProbe();
  public final TimeProbe times = new TimeProbe();

  /** The file being read; null outside a read. */
  private Path path;

  /** Whether HBase counts this read. It does not count a prefetch, which is thus an insert. */
  private boolean counted;

  /** What the read last asked the cache for; null if it has not asked. */
  private BlockCacheKey key;

  private boolean caching;
  private boolean hit;
  private boolean untyped;
  private boolean changing;
  private long fetchStart;

  private Probe() {}

  public static Probe current() {
    return CURRENT.get();
  }

  public Probe beginRead(Path path, boolean counted) {
    this.path = path;
    this.counted = counted;
    key = null;
    return this;
  }

  public void lookedUp(BlockCacheKey key, boolean caching, boolean untyped, boolean hit) {
    if (counted) {
      this.key = key;
      this.caching = caching;
      this.untyped = untyped;
      this.hit = hit;
    }
  }

  /** Returns null unless a miss is being served, as opposed to a compaction or a prefetch. */
  public Probe beginFetch(boolean forClient) {
    if (key == null || !forClient) {
      return null;
    }
    fetchStart = System.nanoTime();
    return this;
  }

  public void endFetch() {
    Agent.recorder().timings.storage.add(System.nanoTime() - fetchStart, 1);
  }

  /** {@code block} is null if the read failed. */
  public void endRead(HFileBlock block, CacheConfig config, HFileContext context) {
    // Some readers, such as those of the master's own region, have no cache to miss.
    if (key != null && block != null && (hit || config.getBlockCache().isPresent())) {
      Row row = sampledRow(Row.Op.READ, key);
      if (row != null) {
        describe(row, block, config.isInMemory(), path);
        row.heapSize = BlockSizes.heapAsRead(block, context, hit);
        row.caching = caching && config.shouldCacheBlockOnRead(block.getBlockType().getCategory());
        row.hit = hit;
        row.untyped = untyped;
        Agent.recorder().offer(row);
      }
    }
    beginRead(null, false);
  }

  /** Like the other changes, returns null if the call is within another and needs no end. */
  public Probe beginInsert(BlockCacheKey key, Cacheable cacheable, boolean inMemory) {
    if (changing || counted || !(cacheable instanceof HFileBlock)) {
      return null;
    }
    Row row = sampledRow(Row.Op.INSERT, key);
    if (row != null) {
      HFileBlock block = (HFileBlock) cacheable;
      HFileContext context = block.getHFileContext();
      describe(row, block, inMemory, path != null ? path : Bytes.toString(context.getTableName()));
      row.heapSize = BlockSizes.heapAsInserted(block);
      row.cause = path != null ? Row.Cause.PREFETCH : Row.Cause.UNKNOWN;
      files.attribute(row);
    }
    return beginChange(row);
  }

  public Probe beginEvict(BlockCacheKey key) {
    return changing ? null : beginChange(sampledRow(Row.Op.EVICT, key));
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
        new Row.FileEvent(Row.Op.PREFETCHED, file.getName(), file, Row.Cause.UNKNOWN);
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

  private static Row sampledRow(Row.Op op, BlockCacheKey key) {
    String file = key.getHfileName();
    long offset = key.getOffset();
    return Agent.recorder().isSampled(file, offset)
        ? new Row(System.nanoTime(), op, file, offset)
        : null;
  }

  private static void describe(Row row, HFileBlock block, boolean inMemory, Object owner) {
    row.size = BlockSizes.serialized(block);
    row.diskSize = BlockSizes.compressed(block);
    row.type = block.getBlockType().name();
    row.inMemory = inMemory;
    row.owner = owner;
  }
}
