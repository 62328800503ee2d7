package bcsim.capture;

import bcsim.capture.ReadCounts.Gain;
import bcsim.capture.Status.Figure;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Writes what is true of the whole server at any sample rate: its reads, and its MemStore. */
final class Totals {
  /** This follows the load closely, and takes under a megabyte a day for each busy family. */
  private static final long MIN_PERIOD_MILLIS = TimeUnit.SECONDS.toMillis(5);

  /** Any longer would blur the busiest minutes. */
  private static final long MAX_PERIOD_MILLIS = TimeUnit.MINUTES.toMillis(1);

  /** The rest is for the sample. */
  private static final double MAX_SHARE_OF_DISK = 0.1;

  private final Options options;
  private final Stores stores;
  private final RecordEncoder records;

  private long dueMillis = MIN_PERIOD_MILLIS;
  private MemStoreUse peak = MemStoreUse.NONE;
  private long hits;
  private long misses;

  Totals(Options options, Stores stores, RecordEncoder records) {
    this.options = options;
    this.stores = stores;
    this.records = records;
  }

  void see(MemStoreUse use) {
    peak = use.heap >= peak.heap ? use : peak;
  }

  /** {@code millis} is the time since the capture began. */
  boolean isDue(long millis) {
    return millis >= dueMillis;
  }

  void write(long millis) {
    List<Gain> gains = new ArrayList<>();
    for (Store store : stores.counted()) {
      for (int kind = 0; kind < ReadCounts.KINDS; kind++) {
        Gain gain = store.counts.take(store, kind);
        if (gain != null) {
          gains.add(gain);
          hits += gain.hits;
          misses += gain.misses;
        }
      }
    }
    long now = System.nanoTime();
    int bytes = records.addTotals(now, gains);
    records.addMemStore(now, peak);
    peak = MemStoreUse.NONE;
    long fitting = (long) (options.millis * (bytes / (MAX_SHARE_OF_DISK * options.maxDiskBytes)));
    dueMillis = millis + Math.max(MIN_PERIOD_MILLIS, Math.min(MAX_PERIOD_MILLIS, fitting));
  }

  void copyTo(Status status) {
    status.set(Figure.READS, hits + misses);
    status.set(Figure.HITS, hits);
  }
}
