package bcsim.capture;

/** The bytes that a MemStore holds, or all of a server's. */
final class MemStoreUse {
  static final MemStoreUse NONE = new MemStoreUse(0, 0, 0);

  final long data;
  final long heap;
  final long offHeap;

  /** HBase's sums are not read atomically, so they can be negative for a moment. */
  MemStoreUse(long data, long heap, long offHeap) {
    this.data = Math.max(0, data);
    this.heap = Math.max(0, heap);
    this.offHeap = Math.max(0, offHeap);
  }
}
