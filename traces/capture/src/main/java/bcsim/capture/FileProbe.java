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

/** Turns one thread's work on store files into rows. Files without a block cache have none. */
public final class FileProbe {
  /** The file being written; null outside the writer's methods. */
  private String name;

  private Path path;
  private boolean inMemory;

  /** The last file that this thread wrote to, and why. */
  private String lastName;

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
    if (this.name != null || !config.getBlockCache().isPresent()) {
      return null;
    }
    if (!name.equals(lastName)) {
      lastName = name;
      cause = Causes.ofWrite();
    }
    this.name = name;
    this.path = path;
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
      FileEvent create = new FileEvent(Op.CREATE, name, path, cause);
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

  /** Gives a row the path and cause of the file being written, if there is one. */
  void attribute(Row row) {
    if (name != null) {
      row.cause = cause;
      row.owner = path != null ? path : row.owner;
    }
  }

  public static void opened(HStoreFile file, StoreFileReader reader, CacheConfig config) {
    if (isServed(reader, config)) {
      Cause cause = Causes.ofOpen(file.isReference());
      Agent.recorder().offer(openEvent(reader.getHFileReader(), config.isInMemory(), cause));
    }
  }

  public static void closing(
      HStoreFile file, StoreFileReader reader, CacheConfig config, boolean evicting) {
    if (isServed(reader, config)) {
      HFile.Reader hfile = reader.getHFileReader();
      Cause cause = Causes.ofClose(file.isCompactedAway(), evicting);
      FileEvent close = new FileEvent(Op.CLOSE, hfile.getName(), hfile.getPath(), cause);
      close.inMemory = config.isInMemory();
      Agent.recorder().offer(close);
    }
  }

  static FileEvent openEvent(HFile.Reader reader, boolean inMemory, Cause cause) {
    FileEvent open = new FileEvent(Op.OPEN, reader.getName(), reader.getPath(), cause);
    FixedFileTrailer trailer = reader.getTrailer();
    open.inMemory = inMemory;
    open.totalBytes = trailer.getLoadOnOpenDataOffset();
    // Only an index of one level has an entry for each data block.
    open.dataBlocks = trailer.getNumDataIndexLevels() == 1 ? trailer.getDataIndexCount() : 0;
    return open;
  }

  /** A new file is first opened in a temporary directory, only to be checked. */
  private static boolean isServed(StoreFileReader reader, CacheConfig config) {
    return reader != null
        && config != null
        && config.getBlockCache().isPresent()
        && !reader.getHFileReader().getPath().toString().contains("/.tmp/");
  }
}
