package differential;

import java.util.Locale;

/** One row of a native trace. In a row about a file, the block stands for that file. */
record Access(Op op, Block block, boolean inMemory, boolean caching, Details details) {
  enum Op {
    READ,
    INSERT,
    EVICT,
    EVICT_FILE,
    OPEN,
    PREFETCHED;

    final String column = name().toLowerCase(Locale.ROOT);
  }

  /** The type is the name of an HBase BlockType. */
  record Block(String file, long offset, int size, int heapSize, int diskSize, String type) {
    Block(String file, long offset, int size, int heapSize, String type) {
      this(file, offset, size, heapSize, size, type);
    }

    boolean isData() {
      return type.endsWith("DATA");
    }
  }

  /** The columns that version 2 of the format added. */
  record Details(String cause, boolean untyped, long dataBlocks) {
    static final Details NONE = new Details("", false, 0);
    static final Details UNTYPED = new Details("", true, 0);

    static Details causedBy(String cause) {
      return new Details(cause, false, 0);
    }
  }

  Access(Op op, Block block, boolean inMemory, boolean caching) {
    this(op, block, inMemory, caching, Details.NONE);
  }

  Access with(Details other) {
    return new Access(op, block, inMemory, caching, other);
  }
}
