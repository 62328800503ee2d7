package differential;

import differential.Access.Block;
import differential.Access.Op;
import java.util.ArrayList;
import java.util.List;

/** Skewed gets, scans, explicit inserts and evictions, and compactions, in a mix drawn anew. */
final class RandomTrace {
  private static final List<String> DATA_TYPES = List.of("DATA", "ENCODED_DATA");
  private static final List<String> OTHER_TYPES =
      List.of(
          "LEAF_INDEX", "INTERMEDIATE_INDEX", "ROOT_INDEX", "INDEX_V1", "BLOOM_CHUNK",
          "GENERAL_BLOOM_META", "DELETE_FAMILY_BLOOM_META", "META", "FILE_INFO", "TRAILER");

  private record StoreFile(List<Block> blocks, boolean inMemory) {}

  private final Dice dice;
  private final int typicalBlock;
  private final long fileBytes;
  private final double sizeSpread;
  private final double otherTypeRate;
  private final double oversizeRate;
  private final double inMemoryRate;
  private final double skew;
  private final int heapOverhead;
  private final boolean alignedOffsets;
  private final List<StoreFile> files = new ArrayList<>();
  private final List<Access> trace = new ArrayList<>();
  private int filesMade;
  private int reads;

  RandomTrace(Dice dice, int typicalBlock, long cacheBytes) {
    this.dice = dice;
    this.typicalBlock = typicalBlock;
    int fileCount = dice.between(2, 30);
    fileBytes = (long) (cacheBytes * dice.scale(0.8, 5) / fileCount);
    sizeSpread = dice.oneOf(List.of(1.0, 1.03, 2.0, 8.0, 16.0));
    otherTypeRate = dice.scale(0.05, 0.6);
    oversizeRate = dice.rate(0.05);
    inMemoryRate = dice.rate(0.6);
    skew = dice.scale(1.2, 6);
    heapOverhead = dice.chance(0.5) ? 0 : dice.between(1, 500);
    // Evenly spaced offsets crowd a few bins of Java's maps, which then turn into trees.
    alignedOffsets = dice.chance(0.15);
    while (files.size() < fileCount) {
      files.add(newFile());
    }
  }

  /** A trace of exactly this many reads. */
  List<Access> draw(int wanted) {
    double scanRate = dice.rate(0.004);
    double compactionRate = dice.rate(0.003);
    double insertRate = dice.rate(0.1);
    double evictRate = dice.rate(0.05);
    double uncachedRate = dice.rate(0.3);
    double repeatRate = dice.rate(0.5);
    while (reads < wanted) {
      StoreFile file = skewed(files);
      if (dice.chance(scanRate)) {
        scan(file, wanted);
      } else if (dice.chance(compactionRate)) {
        compact();
      } else {
        Op op = dice.chance(insertRate) ? Op.INSERT : dice.chance(evictRate) ? Op.EVICT : Op.READ;
        boolean caching = op != Op.READ || !dice.chance(uncachedRate);
        if (dice.chance(repeatRate) && !trace.isEmpty()) {
          Access recent = trace.get(trace.size() - (int) dice.scale(1, trace.size()));
          add(op, recent.block(), recent.inMemory(), caching);
        } else {
          add(op, skewed(file.blocks()), file.inMemory() != dice.chance(0.01), caching);
        }
      }
    }
    return trace;
  }

  private void scan(StoreFile file, int wanted) {
    boolean caching = dice.chance(0.6);
    int first = dice.between(0, file.blocks().size() - 1);
    for (int i = first; i < file.blocks().size() && reads < wanted; i++) {
      add(Op.READ, file.blocks().get(i), file.inMemory(), caching);
    }
  }

  /** Replaces a file. The old one may linger in the cache; the new may be cached on write. */
  private void compact() {
    StoreFile made = newFile();
    StoreFile old = files.set(dice.between(0, files.size() - 1), made);
    if (dice.chance(0.3)) {
      made.blocks().forEach(block -> add(Op.INSERT, block, made.inMemory(), true));
    }
    if (dice.chance(0.8)) {
      add(Op.EVICT_FILE, old.blocks().get(0), false, true);
    }
  }

  private StoreFile newFile() {
    String name = newName();
    // Files differ in block size, so that compactions move demand between size classes.
    double blockSize = typicalBlock / dice.scale(1, sizeSpread);
    long bytes = (long) (fileBytes * dice.scale(0.5, 2));
    long offset = dice.chance(0.1) ? (1L << 32) * dice.between(1, 9) - bytes / 2 : 0;
    long stride = 1L << dice.between(9, 16);
    List<Block> blocks = new ArrayList<>();
    while (bytes > 0) {
      boolean data = !dice.chance(otherTypeRate);
      double factor = data ? dice.scale(1, Math.min(sizeSpread, 1.1)) : dice.scale(0.2, 2);
      factor *= dice.chance(oversizeRate) ? dice.scale(2, 30) : 1;
      int size = Math.max(8, (int) (blockSize * factor));
      String type = dice.oneOf(data ? DATA_TYPES : OTHER_TYPES);
      blocks.add(new Block(name, offset, size, size + heapOverhead, type));
      offset += alignedOffsets ? stride : size + dice.between(33, 60);
      bytes -= size;
    }
    return new StoreFile(blocks, dice.chance(inMemoryRate));
  }

  /** Hexadecimal like an HFile's, of any length, and unique by what precedes the dash. */
  private String newName() {
    StringBuilder name = new StringBuilder(Integer.toHexString(filesMade++)).append('-');
    int length = dice.chance(0.3) ? 32 : (int) dice.scale(2, 70);
    while (name.length() < length) {
      name.append(Character.forDigit(dice.between(0, 15), 16));
    }
    return name.toString();
  }

  private <T> T skewed(List<T> choices) {
    return choices.get((int) (choices.size() * Math.pow(dice.fraction(), skew)));
  }

  private void add(Op op, Block block, boolean inMemory, boolean caching) {
    trace.add(new Access(op, block, inMemory, caching));
    reads += op == Op.READ ? 1 : 0;
  }
}
