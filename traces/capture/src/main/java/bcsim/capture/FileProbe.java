package bcsim.capture;

import bcsim.capture.Row.Cause;
import bcsim.capture.Row.FileEvent;
import bcsim.capture.Row.Op;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.io.hfile.BlockType;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.FixedFileTrailer;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileContext;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.regionserver.StoreFileReader;
import org.apache.hadoop.hbase.util.Bytes;

/** Turns one thread's work on store files into rows. Files without a block cache have none. */
public final class FileProbe {
  private static final byte[] CUSTOM_TIME_RANGE = Bytes.toBytes("CUSTOM_TIERING_TIME_RANGE");

  /** The file being written; null outside the writer's methods. */
  private String name;

  private boolean inMemory;

  /** The last file that this thread wrote to, its store if it has a path, and why. */
  private String lastName;

  private Store store;
  private Cause cause;

  /** The input of the compaction that this thread runs; 0 if there is none or it began unseen. */
  private long compactionBytes;

  FileProbe() {}

  public FileProbe beginCompaction(long inputBytes) {
    compactionBytes = inputBytes;
    return this;
  }

  public void endCompaction() {
    compactionBytes = 0;
  }

  /** Returns null if the call needs no end. */
  public FileProbe beginWrite(String name, Path path, CacheConfig config) {
    if (this.name != null || Internals.cache(config) == null) {
      return null;
    }
    if (!name.equals(lastName)) {
      lastName = name;
      store = path == null ? null : Agent.recorder().stores.at(path);
      cause = Causes.ofWrite();
    }
    this.name = name;
    inMemory = config.isInMemory();
    return this;
  }

  public void endWrite() {
    name = null;
  }

  /** Both sizes include the block's header, and neither its checksums. */
  public void wroteBlock(long offset, BlockType type, int bytes, int packed, HFileContext context) {
    if (name == null) {
      return;
    }
    Recorder recorder = Agent.recorder();
    if (offset == 0) {
      FileEvent create = new FileEvent(Op.CREATE, name, store, cause);
      create.inMemory = inMemory;
      create.totalBytes = compactionBytes;
      recorder.offer(create);
    }
    if (recorder.isSampled(name, offset)) {
      Row row = new Row(System.nanoTime(), Op.WRITTEN, name, offset);
      row.size = bytes + BlockSizes.METADATA_BYTES;
      row.heapSize = BlockSizes.heap(context, bytes);
      row.diskSize = packed + BlockSizes.METADATA_BYTES;
      row.type = type.name();
      row.inMemory = inMemory;
      attribute(row);
      recorder.offer(row);
    }
  }

  /** Gives a row the store and cause of the file being written, if there is one. */
  void attribute(Row row) {
    if (name != null) {
      row.cause = cause;
      row.store = store;
    }
  }

  /** Only the store's own path for a file names a clone, so this must precede the file's reads. */
  public static void opening(HStoreFile file, CacheConfig config) {
    if (config != null && !Agent.recorder().isOff()) {
      storeOf(file, config);
    }
  }

  public static void opened(HStoreFile file, CacheConfig config) {
    StoreFileReader reader = file.getReader();
    if (isServed(reader, config)) {
      Cause cause = Causes.ofOpen(file.isReference());
      Agent.recorder().offer(openEvent(file, reader, config, cause));
    }
  }

  public static void closing(HStoreFile file, CacheConfig config, boolean evicting) {
    StoreFileReader reader = file.getReader();
    if (isServed(reader, config)) {
      String name = reader.getHFileReader().getName();
      Cause cause = Causes.ofClose(file.isCompactedAway(), evicting);
      FileEvent close = new FileEvent(Op.CLOSE, name, storeOf(file, config), cause);
      close.inMemory = config.isInMemory();
      Agent.recorder().offer(close);
    }
  }

  static Row.Open openEvent(
      HStoreFile file, StoreFileReader reader, CacheConfig config, Cause cause) {
    HFile.Reader hfile = reader.getHFileReader();
    Row.Open open = new Row.Open(hfile.getName(), storeOf(file, config), cause);
    FixedFileTrailer trailer = hfile.getTrailer();
    open.inMemory = config.isInMemory();
    open.totalBytes = trailer.getLoadOnOpenDataOffset();
    // Only an index of one level has an entry for each data block.
    open.dataBlocks = trailer.getNumDataIndexLevels() == 1 ? trailer.getDataIndexCount() : 0;
    open.newestTimestamp = reader.getMaxTimestamp();
    open.customTimeRange = file.getMetadataValue(CUSTOM_TIME_RANGE);
    return open;
  }

  private static Store storeOf(HStoreFile file, CacheConfig config) {
    return Agent.recorder().stores.of(config, file.getPath());
  }

  /** A file in a temporary directory serves no reads, whoever opens it. */
  private static boolean isServed(StoreFileReader reader, CacheConfig config) {
    return reader != null
        && config != null
        && Internals.cache(config) != null
        && !reader.getHFileReader().getPath().toString().contains("/.tmp/")
        && !Causes.isValidating();
  }
}
