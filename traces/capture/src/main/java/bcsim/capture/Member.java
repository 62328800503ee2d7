package bcsim.capture;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The table of all that the agent reaches in HBase by name, and thus of all that differs between
 * releases. The rest of the agent calls only what is public and the same from 2.0 to 3.0.
 *
 * <p>A row lists its places. The agent takes those that exist and does not ask the release's number,
 * because vendors backport. Names are text, so that no class loads before it is hooked.
 */
enum Member {
  // These are hooked.
  READ_BLOCK("io.hfile.HFileReaderImpl#readBlock()"),
  READ_META_BLOCK("io.hfile.HFileReaderImpl#getMetaBlock()"),
  GET_CACHED_BLOCK("io.hfile.HFileReaderImpl#getCachedBlock()"),
  CACHE_BLOCK(inOutermostCaches("cacheBlock()")),
  EVICT_BLOCK(inOutermostCaches("evictBlock()")),
  EVICT_FILE(inOutermostCaches("evictBlocksByHfileName()")),
  SEEK(
      "io.hfile.HFileReaderImpl$HFileScannerImpl#loadBlockAndSeekToKey()",
      "io.hfile.HFileReaderImpl$EncodedScanner#loadBlockAndSeekToKey()"),
  SEEK_TO_START("io.hfile.HFileReaderImpl$HFileScannerImpl#seekTo()"),
  STEP("io.hfile.HFileReaderImpl$HFileScannerImpl#readNextDataBlock()"),
  STOP_SCANNING(
      "io.hfile.HFileReaderImpl$HFileScannerImpl#setNonSeekedState()",
      "io.hfile.HFileReaderImpl$HFileScannerImpl#close()"),
  COMPACT("regionserver.HStore#compact()"),
  WRITE(
      "io.hfile.HFileWriterImpl#finishBlock()",
      "io.hfile.HFileWriterImpl#writeInlineBlocks()",
      "io.hfile.HFileWriterImpl#close()"),
  WRITE_BLOCK("io.hfile.HFileBlock$Writer#writeHeaderAndData()"),
  OPEN_FILE("regionserver.HStoreFile#open()"),
  CLOSE_FILE("regionserver.HStoreFile#closeStoreFile()"),
  /** The caches on the heap inherit the interface's empty method. */
  PREFETCHED(
      Since.V2_6,
      "io.hfile.BlockCache#notifyFileCachingCompleted()",
      "io.hfile.CombinedBlockCache#notifyFileCachingCompleted()"),
  QUEUE_FLUSH("regionserver.MemStoreFlusher$FlushRegionEntry#<init>()"),
  RUN_QUEUED_FLUSH("regionserver.MemStoreFlusher#flushRegion()"),
  FLUSH_STORE("regionserver.HStore$StoreFlusherImpl#flushCache()"),
  FETCH("io.hfile.HFileBlock$FSReaderImpl#readBlockData()"),
  UNPACK("io.hfile.HFileBlock#unpack()"),
  /** It moved out of the thread's class in 2.3.7 and 2.4.7. */
  DRAIN(
      "io.hfile.bucket.BucketCache#doDrain()",
      "io.hfile.bucket.BucketCache$WriterThread#doDrain()"),
  /** The mapped engine got its longer name in 2.2. */
  SYNC(
      "io.hfile.bucket.FileIOEngine#sync()",
      "io.hfile.bucket.FileMmapIOEngine#sync()",
      "io.hfile.bucket.FileMmapEngine#sync()"),
  FREE_SPACE(
      "io.hfile.bucket.BucketCache#freeSpace()",
      "io.hfile.LruBlockCache#evict()",
      "io.hfile.LruAdaptiveBlockCache#evict()"),

  // These are looked for on a thread's stack.
  FLUSHING(
      "regionserver.HStore$StoreFlusherImpl#flushCache()",
      "regionserver.HStore$StoreFlusherImpl#commit()",
      "regionserver.HStore$StoreFlusherImpl#replayFlush()"),
  /** It moved to the engine in 2.5. */
  VALIDATING(
      "regionserver.StoreEngine#validateStoreFile()", "regionserver.HStore#validateStoreFile()"),
  CLOSING_REGION("regionserver.HRegion#doClose()"),
  RELIEVING_PRESSURE("regionserver.MemStoreFlusher#flushOneForGlobalPressure()"),
  CHECKING_FLUSH_SIZE(
      "regionserver.HRegion#requestFlushIfNeeded()", "regionserver.HRegion#checkResources()"),
  TRIMMING_WAL("regionserver.LogRoller#scheduleFlush()"),
  FLUSHING_PERIODICALLY("regionserver.HRegionServer$PeriodicMemStoreFlusher#chore()"),

  // These are read.
  VERSION("Version#version"),
  /** Before 2.2 the server has only a CacheConfig, which has the cache. */
  SERVER_CACHE(
      "regionserver.HRegionServer#getBlockCache()", "regionserver.HRegionServer#getCacheConfig()"),
  STORE_CONFIGURATION("regionserver.HStore#conf"),
  CONFIG_CACHE("io.hfile.CacheConfig#blockCache"),
  CACHES_ON_READ("io.hfile.CacheConfig#cacheDataOnRead"),
  CACHES_COMPRESSED("io.hfile.CacheConfig#cacheDataCompressed"),
  CACHES_ON_WRITE("io.hfile.CacheConfig#cacheDataOnWrite"),
  CACHES_COMPACTED(Since.V2_3, "io.hfile.CacheConfig#cacheCompactedDataOnWrite"),
  CACHES_INDEXES_ON_WRITE("io.hfile.CacheConfig#cacheIndexesOnWrite"),
  CACHES_BLOOMS_ON_WRITE("io.hfile.CacheConfig#cacheBloomsOnWrite"),
  PREFETCHES("io.hfile.CacheConfig#prefetchOnOpen"),
  EVICTS_ON_CLOSE("io.hfile.CacheConfig#evictOnClose"),
  READER_CONFIG("io.hfile.HFileReaderImpl#cacheConf"),
  BLOCK_OFFSET("io.hfile.HFileBlock#offset"),
  BLOCK_CONTEXT("io.hfile.HFileBlock#fileContext"),
  BLOCK_OVERHEAD(Since.V2_3, "io.hfile.HFileBlock#FIXED_OVERHEAD"),
  BLOCK_IS_POOLED(Since.V2_3, "io.hfile.HFileBlock#isSharedMem()"),
  CONTEXT_TABLE(Since.V2_3, "io.hfile.HFileContext#getTableName()"),
  PLAIN_BUFFER("io.hfile.HFileReaderImpl$HFileScannerImpl#blockBuffer"),
  PLAIN_CELL_SIZE("io.hfile.HFileReaderImpl$HFileScannerImpl#getCurCellSerializedSize()"),
  SEEKER("io.hfile.HFileReaderImpl$EncodedScanner#seeker"),
  DELTA_CELL("io.encoding.BufferedDataBlockEncoder$BufferedEncodedSeeker#current"),
  DELTA_CELL_VALUE("io.encoding.BufferedDataBlockEncoder$SeekerState#valueOffset"),
  DELTA_CELL_END("io.encoding.BufferedDataBlockEncoder$SeekerState#nextKvOffset"),
  INDEXED_CELL("io.encoding.RowIndexSeekerV1#current"),
  INDEXED_CELL_START("io.encoding.RowIndexSeekerV1$SeekerState#startOffset"),
  INDEXED_CELL_END("io.encoding.RowIndexSeekerV1$SeekerState#nextKvOffset"),
  LRU_MAP("io.hfile.LruBlockCache#map"),
  LRU_LAST_USE("io.hfile.LruCachedBlock#accessTime"),
  ADAPTIVE_MAP(Since.V2_5, "io.hfile.LruAdaptiveBlockCache#map"),
  TINY_LFU_CACHE(Since.V2_3, "io.hfile.TinyLfuBlockCache#cache"),
  BUCKET_MAP("io.hfile.bucket.BucketCache#backingMap"),
  BUCKET_WHOLE_FILES(Since.V2_6, "io.hfile.bucket.BucketCache#fullyCachedFiles"),
  ENTRY_LENGTH(inBucketEntry("length")),
  ENTRY_PRIORITY(inBucketEntry("priority")),
  ENTRY_LAST_USE(inBucketEntry("accessCounter")),
  ENTRY_ON_DISK(Since.V2_6, "io.hfile.bucket.BucketEntry#onDiskSizeWithHeader"),

  /** Where this exists, the master says whether a closing region drops its blocks. */
  EVICTION_BY_MASTER(
      Since.V2_6,
      "regionserver.handler.UnassignRegionHandler#evictCache",
      "regionserver.handler.UnassignRegionHandler#isSplit");

  /** A row must exist from this line of releases on. */
  enum Since {
    V2_0,
    V2_3,
    V2_5,
    V2_6
  }

  final Since since;
  final List<Place> places = new ArrayList<>();

  /** Two threads may both find it, which does no harm. */
  private volatile MethodHandle getter;

  Member(String... places) {
    this(Since.V2_0, places);
  }

  Member(Since since, String... places) {
    this.since = since;
    for (String place : places) {
      this.places.add(new Place(place));
    }
  }

  /** BucketCache is always behind a combined cache. A subclass may inherit the method. */
  private static String[] inOutermostCaches(String method) {
    String[] caches = {
      "Lru", "IndexOnlyLru", "LruAdaptive", "TinyLfu", "Combined", "InclusiveCombined"
    };
    return Arrays.stream(caches)
        .map(cache -> "io.hfile." + cache + "BlockCache#" + method)
        .toArray(String[]::new);
  }

  /** The class was nested before 2.3. */
  private static String[] inBucketEntry(String field) {
    return new String[] {
      "io.hfile.bucket.BucketEntry#" + field, "io.hfile.bucket.BucketCache$BucketEntry#" + field
    };
  }

  boolean exists() {
    return find() != null;
  }

  boolean isOn(StackTraceElement[] stack) {
    return Arrays.stream(stack).anyMatch(frame -> places.stream().anyMatch(p -> p.is(frame)));
  }

  /** The class that has it. It must exist. */
  Class<?> owner() {
    return find().type().parameterType(0);
  }

  boolean belongsTo(Object object) {
    return exists() && owner().isInstance(object);
  }

  /** It must exist. {@code owner} is null for a static field. Hot paths use {@link Internals}. */
  Object of(Object owner) {
    if (getter == null) {
      getter = getter(Object.class);
    }
    return Handles.object(getter, owner);
  }

  /** Returns a handle from an {@code Object} to {@code result}, or null if the release lacks it. */
  MethodHandle getter(Class<?> result) {
    MethodHandle found = find();
    return found == null ? null : found.asType(MethodType.methodType(result, Object.class));
  }

  private MethodHandle find() {
    for (Place place : places) {
      MethodHandle found = place.getterOrNull();
      if (found != null) {
        return found;
      }
    }
    return null;
  }
}
