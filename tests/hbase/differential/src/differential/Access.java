package differential;

import java.util.Locale;

/** One row of a native trace. For EVICT_FILE, the block stands for its file. */
record Access(Op op, Block block, boolean inMemory, boolean caching) {
  enum Op {
    READ,
    INSERT,
    EVICT,
    EVICT_FILE;

    final String column = name().toLowerCase(Locale.ROOT);
  }

  /** The type is the name of an HBase BlockType. */
  record Block(String file, long offset, int size, int heapSize, String type) {}
}
