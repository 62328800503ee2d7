package bcsim.capture;

import java.util.concurrent.atomic.AtomicLongArray;
import org.apache.hadoop.hbase.io.hfile.BlockType.BlockCategory;

/**
 * Counts all the reads of one store, sampled or not, by the category of their blocks. Each thread
 * keeps to one stripe. LongAdders would cost several times as much: their threads share cache lines
 * until two collide, and each adder is a chain of objects.
 */
final class ReadCounts {
  /** The binary form stores the ordinals. */
  enum Category {
    DATA,
    INDEX,
    BLOOM,
    META;

    static Category of(BlockCategory category) {
      if (category == BlockCategory.DATA) {
        return DATA;
      }
      return category == BlockCategory.INDEX ? INDEX : category == BlockCategory.BLOOM ? BLOOM : META;
    }
  }

  /** What one category of one store gained between two totals records. */
  static final class Gain {
    Store store;
    Category category;
    long hits;
    long misses;
    long bytes;
  }

  /** Two running threads seldom share one of this many, and a store still takes only 2 KiB. */
  static final int STRIPES = 16;

  /** A stripe fills two cache lines. */
  private static final int STRIPE_LONGS = 16;

  // Hits are counted in place of reads, so that no snapshot has more misses than reads.
  private static final int HITS = 0;
  private static final int MISSES = 1;
  private static final int BYTES = 2;
  private static final int FIGURES = 3;

  private final AtomicLongArray counts = new AtomicLongArray(STRIPES * STRIPE_LONGS);
  private final long[] taken = new long[STRIPE_LONGS];

  void add(int stripe, Category category, boolean hit, int bytes) {
    int first = stripe * STRIPE_LONGS + category.ordinal() * FIGURES;
    counts.getAndAdd(first + BYTES, bytes);
    counts.getAndIncrement(first + (hit ? HITS : MISSES));
  }

  /** Returns null if there was no read since the previous call. It is for the writer only. */
  Gain take(Store store, Category category) {
    int first = category.ordinal() * FIGURES;
    Gain gain = new Gain();
    gain.hits = take(first + HITS);
    gain.misses = take(first + MISSES);
    if (gain.hits + gain.misses == 0) {
      return null;
    }
    gain.bytes = take(first + BYTES);
    gain.store = store;
    gain.category = category;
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
