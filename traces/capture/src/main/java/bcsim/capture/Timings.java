package bcsim.capture;

import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;

/** How long the server's slow steps take, as the settings that {@code bcsim --timed} reads. */
final class Timings {
  /** With fewer, one slow step would decide the mean, and bcsim's assumption is the better guess. */
  static final int MIN_BLOCKS = 20;

  /** The mean time that a step takes for each block. */
  static final class Mean {
    private final LongAdder nanos = new LongAdder();
    private final LongAdder blocks = new LongAdder();

    void add(long stepNanos, long stepBlocks) {
      nanos.add(stepNanos);
      blocks.add(stepBlocks);
    }

    private boolean isKnown() {
      return blocks.sum() >= MIN_BLOCKS;
    }

    private String duration() {
      return nanos.sum() / blocks.sum() + "ns";
    }
  }

  /** Reads of one block after a miss. */
  final StorageTimes storage = new StorageTimes();

  /** Decompressing or decrypting one block. */
  final Mean unpack = new Mean();

  /** Batches of BucketCache's writers, without the time in which they sync or free space. */
  final Mean engine = new Mean();

  /** Flushes of the engine's files. There is one for each batch, however many blocks it has. */
  final Mean sync = new Mean();

  /** Eviction runs, for each block that the cache held. */
  final Mean eviction = new Mean();

  Map<String, String> settings() {
    Map<String, String> settings = new TreeMap<>();
    storage.addTo(settings);
    if (unpack.isKnown()) {
      settings.put("bcsim.unpack.time", unpack.duration());
    }
    // A measured time includes the transfer, so no bandwidth may be added to it.
    if (engine.isKnown()) {
      settings.put("bcsim.engine.latency", engine.duration());
      settings.put("bcsim.engine.bandwidth", "0");
    }
    if (sync.isKnown()) {
      settings.put("bcsim.engine.sync.time", sync.duration());
    }
    if (eviction.isKnown()) {
      settings.put("bcsim.eviction.time.per.block", eviction.duration());
    }
    return settings;
  }
}
