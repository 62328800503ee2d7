package bcsim.capture;

/** One line of the trace, on its way from a server thread to the writer. Never holds user data. */
final class Row {
  enum Op {
    READ,
    INSERT,
    EVICT,
    EVICT_FILE,
    RESTART
  }

  final long nanoTime;
  final Op op;
  final String file;
  final long offset;

  // For reads and inserts only.
  int size;
  int heapSize;
  int diskSize;
  String type;
  boolean inMemory;

  /** The HFile's path or the table's name, as its {@code toString()}; null if neither is known. */
  Object owner;

  // For reads only.
  boolean caching;
  boolean hit;

  Row(long nanoTime, Op op, String file, long offset) {
    this.nanoTime = nanoTime;
    this.op = op;
    this.file = file;
    this.offset = offset;
  }
}
