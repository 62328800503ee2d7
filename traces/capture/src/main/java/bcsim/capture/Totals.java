package bcsim.capture;

import bcsim.capture.Status.Figure;
import java.util.HashMap;
import java.util.Map;

/** What the command says about a capture, counted from its rows. */
final class Totals {
  /** Enough to estimate the footprint within a few percent. */
  private static final int MAX_KEPT_BLOCKS = 1 << 14;

  private final double sampleRate;

  /** Sizes by hash, of the distinct blocks whose hash has no bit of {@link #skipMask}. */
  private final Map<Long, Integer> kept = new HashMap<>();

  private long keptBytes;
  private long skipMask;
  private long residents;
  private long residentBytes;
  private long reads;
  private long hits;
  private long dropped;

  Totals(double sampleRate) {
    this.sampleRate = sampleRate;
  }

  void beginListing() {
    residents = 0;
    residentBytes = 0;
  }

  void add(Row row) {
    if (row.op == Row.Op.READ) {
      reads++;
      if (row.hit) {
        // A block that hits has been listed, missed or inserted before.
        hits++;
      } else {
        see(row);
      }
    } else if (row.op == Row.Op.INSERT) {
      see(row);
    } else if (row.op == Row.Op.RESIDENT) {
      residents++;
      residentBytes += row.size;
      see(row);
    }
  }

  void addDropped(long rows) {
    dropped += rows;
  }

  void copyTo(Status status) {
    status.set(Figure.FOOTPRINT_BYTES, scaled(keptBytes * (skipMask + 1)));
    status.set(Figure.RESIDENTS, scaled(residents));
    status.set(Figure.RESIDENT_BYTES, scaled(residentBytes));
    status.set(Figure.READS, scaled(reads));
    status.set(Figure.HITS, scaled(hits));
    status.set(Figure.DROPPED_ROWS, dropped);
  }

  private long scaled(long value) {
    return Math.round(value / sampleRate);
  }

  /** Adaptive sampling: whenever too many blocks are kept, half of them are let go. */
  private void see(Row row) {
    // The recorder samples by the high bits, and the lowest bits are poorly mixed.
    long hash = Long.rotateRight(Row.hash(row.file, row.offset), 16);
    if ((hash & skipMask) == 0 && kept.putIfAbsent(hash, row.size) == null) {
      keptBytes += row.size;
      while (kept.size() > MAX_KEPT_BLOCKS) {
        skipMask = 2 * skipMask + 1;
        kept.keySet().removeIf(other -> (other & skipMask) != 0);
        keptBytes = kept.values().stream().mapToLong(Integer::longValue).sum();
      }
    }
  }
}
