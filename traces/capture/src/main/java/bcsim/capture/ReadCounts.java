package bcsim.capture;

import java.util.concurrent.atomic.AtomicLongArray;
import org.apache.hadoop.hbase.io.hfile.BlockType.BlockCategory;

/**
 * Counts all the reads of one store, sampled or not, by their kind. Each thread keeps to one stripe.
 * LongAdders would cost several times as much: their threads share cache lines until two collide,
 * and each adder is a chain of objects.
 */
final class ReadCounts {
  /** A kind is a number that the binary form stores: a block's category, and the two bits below. */
  static final int KINDS = 16;

  private static final int UNTYPED = 4;
  private static final int NOT_CACHING = 8;

  /** What one kind of one store's reads gained between two totals records. */
  static final class Gain {
    Store store;
    int kind;
    long hits;
    long misses;
    long bytes;
  }

  /** Two running threads seldom share one of this many, and a store still takes only 6 KiB. */
  static final int STRIPES = 16;

  // Hits are counted in place of reads, so that no snapshot has more misses than reads.
  private static final int HITS = 0;
  private static final int MISSES = 1;
  private static final int BYTES = 2;
  private static final int FIGURES = 3;

  /** A stripe fills whole cache lines. */
  private static final int STRIPE_LONGS = KINDS * FIGURES;

  private final AtomicLongArray counts = new AtomicLongArray(STRIPES * STRIPE_LONGS);
  private final long[] taken = new long[STRIPE_LONGS];

  static int kindOf(BlockCategory category, boolean untyped, boolean caching) {
    return numberOf(category) | (untyped ? UNTYPED : 0) | (caching ? 0 : NOT_CACHING);
  }

  private static int numberOf(BlockCategory category) {
    if (category == BlockCategory.DATA) {
      return 0;
    }
    return category == BlockCategory.INDEX ? 1 : category == BlockCategory.BLOOM ? 2 : 3;
  }

  void add(int stripe, int kind, boolean hit, int bytes) {
    int first = stripe * STRIPE_LONGS + kind * FIGURES;
    counts.getAndAdd(first + BYTES, bytes);
    counts.getAndIncrement(first + (hit ? HITS : MISSES));
  }

  /** Returns null if there was no read since the previous call. It is for the writer only. */
  Gain take(Store store, int kind) {
    int first = kind * FIGURES;
    Gain gain = new Gain();
    gain.hits = take(first + HITS);
    gain.misses = take(first + MISSES);
    if (gain.hits + gain.misses == 0) {
      return null;
    }
    gain.bytes = take(first + BYTES);
    gain.store = store;
    gain.kind = kind;
    return gain;
  }

  private long take(int figure) {
    long gain = -taken[figure];
    for (int stripe = 0; stripe < STRIPES; stripe++) {
      gain += counts.get(stripe * STRIPE_LONGS + figure);
    }
    taken[figure] += gain;
    return gain;
  }
}
