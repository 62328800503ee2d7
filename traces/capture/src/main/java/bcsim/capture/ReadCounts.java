package bcsim.capture;

import java.util.Arrays;
import java.util.concurrent.atomic.LongAdder;
import org.apache.hadoop.hbase.io.hfile.BlockType.BlockCategory;

/** Counts all the reads of one store, sampled or not, by the category of their blocks. */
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

  /** Hits are counted in place of reads, so that no snapshot has more misses than reads. */
  private static final class Counter {
    final LongAdder hits = new LongAdder();
    final LongAdder misses = new LongAdder();
    final LongAdder bytes = new LongAdder();

    long hitsTaken;
    long missesTaken;
    long bytesTaken;
  }

  private final Counter[] counters = new Counter[Category.values().length];

  ReadCounts() {
    Arrays.setAll(counters, category -> new Counter());
  }

  void add(Category category, boolean hit, int bytes) {
    Counter counter = counters[category.ordinal()];
    counter.bytes.add(bytes);
    (hit ? counter.hits : counter.misses).increment();
  }

  /** Returns null if there was no read since the previous call. It is for the writer only. */
  Gain take(Store store, Category category) {
    Counter counter = counters[category.ordinal()];
    Gain gain = new Gain();
    gain.hits = counter.hits.sum() - counter.hitsTaken;
    gain.misses = counter.misses.sum() - counter.missesTaken;
    if (gain.hits + gain.misses == 0) {
      return null;
    }
    gain.bytes = counter.bytes.sum() - counter.bytesTaken;
    gain.store = store;
    gain.category = category;
    counter.hitsTaken += gain.hits;
    counter.missesTaken += gain.misses;
    counter.bytesTaken += gain.bytes;
    return gain;
  }
}
