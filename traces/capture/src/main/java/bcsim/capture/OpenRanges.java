package bcsim.capture;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Remembers where each scanner entered the block that it is in. A scanner changes threads, and a
 * running JVM cannot give it a field. An entry is one number, so it needs no lock and no collector.
 */
final class OpenRanges {
  static final long NONE = 0;

  /** A scanner's entry is in one of this many neighbours, which fill about a cache line. */
  private static final int WAYS = 8;

  /** That is room for thousands of scanners, and small enough to stay in the processor's cache. */
  private static final int SIZE = 1 << 14;

  /** An entry is this bit, the scanner's 31 bits, the bit STEPPED, and 31 bits of position. */
  private static final long PRESENT = 1L << 63;

  private static final long STEPPED = 1L << 31;

  private final AtomicLongArray entries = new AtomicLongArray(SIZE);

  static int from(long entry) {
    return (int) entry & Integer.MAX_VALUE;
  }

  static boolean stepped(long entry) {
    return (entry & STEPPED) != 0;
  }

  /** Neither number may be negative. */
  void put(int scanner, int from, boolean stepped) {
    take(scanner);
    long entry = PRESENT | (long) scanner << 32 | (stepped ? STEPPED : 0) | from;
    int first = firstWay(scanner);
    for (int way = first; way < first + WAYS; way++) {
      if (entries.get(way) == NONE && entries.compareAndSet(way, NONE, entry)) {
        return;
      }
    }
    // Scanners that were never closed must not fill the table for good.
    entries.set(scanner & SIZE - 1, entry);
  }

  /** Removes the scanner's entry, and returns it or NONE. */
  long take(int scanner) {
    int first = firstWay(scanner);
    for (int way = first; way < first + WAYS; way++) {
      long entry = entries.get(way);
      if (entry >>> 32 == (PRESENT >>> 32 | scanner)) {
        entries.lazySet(way, NONE);
        return entry;
      }
    }
    return NONE;
  }

  void clear() {
    for (int way = 0; way < SIZE; way++) {
      entries.lazySet(way, NONE);
    }
  }

  private static int firstWay(int scanner) {
    return scanner & SIZE - WAYS;
  }
}
