package bcsim.capture;

/** One row of the trace, on its way from a server thread to the writer. Never holds user data. */
class Row {
  /** The binary form stores the ordinals of these two enums, so they only grow. */
  enum Op {
    READ,
    INSERT,
    EVICT,
    EVICT_FILE,
    RESTART,
    RESIDENT,
    WRITTEN,
    CREATE,
    OPEN,
    PREFETCHED,
    CLOSE,
    TOTALS,
    USED,
    MEMSTORE,
    FLUSH,
    AGE;

    /** Whether the row is about one block, and so is in a sample or not. */
    boolean isSampled() {
      return this == READ
          || this == USED
          || this == INSERT
          || this == EVICT
          || this == RESIDENT
          || this == WRITTEN;
    }
  }

  enum Cause {
    UNKNOWN,
    FLUSH,
    COMPACTION,
    PREFETCH,
    MOVE,
    SPLIT,
    EXISTING,
    FLUSH_SIZE,
    PRESSURE,
    WAL_FILES,
    TIMER
  }

  /** A file was created, opened, prefetched or closed. A total that is not known is 0. */
  static class FileEvent extends Row {
    int dataBlocks;

    /** Of a compaction's input for CREATE, and of what a prefetch reads for OPEN. */
    long totalBytes;

    FileEvent(Op op, String file, Store store, Cause cause) {
      super(System.nanoTime(), op, file, 0);
      this.store = store;
      this.cause = cause;
    }
  }

  /** A file was opened. Its timestamps are not written; {@link FileAges} makes an age of them. */
  static final class Open extends FileEvent {
    /** HBase gives this for a file that has none. */
    static final long NO_TIMESTAMP = Long.MAX_VALUE;

    long newestTimestamp;

    /** What a compaction for custom tiering wrote into the file, or null. */
    byte[] customTimeRange;

    Open(String file, Store store, Cause cause) {
      super(Op.OPEN, file, store, cause);
    }
  }

  /** A scanner used {@code size} bytes of a data block. */
  static final class Used extends Row {
    int scanner;
    int from;
    boolean stepped;

    Used(String file, long offset) {
      super(0, Op.USED, file, offset);
    }
  }

  /** A store's MemStore is being written to a file. */
  static final class Flush extends Row {
    final MemStoreUse use;

    Flush(MemStoreUse use) {
      super(System.nanoTime(), Op.FLUSH, "", 0);
      this.use = use;
    }
  }

  /** A block that the cache held when it was listed. */
  static final class Resident extends Row {
    /** 0 for the cache on the heap, and 1 for BucketCache. */
    int tier;

    /** The ordinal of HBase's BlockPriority. */
    int priority;

    /** Orders the blocks of one tier: the most recently used has the highest. */
    long lastUse;

    Resident(String file, long offset) {
      super(0, Op.RESIDENT, file, offset);
    }
  }

  final long nanoTime;
  final Op op;
  final String file;
  final long offset;

  // For rows that describe a block.
  int size;
  int heapSize;
  int diskSize;
  String type;
  boolean inMemory;

  /** Null if the event does not tell. */
  Store store;

  Cause cause = Cause.UNKNOWN;

  // For reads only.
  boolean caching;
  boolean hit;
  boolean untyped;

  Row(long nanoTime, Op op, String file, long offset) {
    this.nanoTime = nanoTime;
    this.op = op;
    this.file = file;
    this.offset = offset;
  }

  /** Of a block. Offsets are evenly spaced, so they need SplitMix64's mixing. */
  static long hash(String file, long offset) {
    long hash = file.hashCode() * 0x9E3779B97F4A7C15L + offset;
    hash = (hash ^ (hash >>> 30)) * 0xBF58476D1CE4E5B9L;
    return (hash ^ (hash >>> 27)) * 0x94D049BB133111EBL;
  }
}
