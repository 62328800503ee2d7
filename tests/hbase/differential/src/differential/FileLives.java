package differential;

import differential.Access.Block;
import differential.Access.Details;
import differential.Access.Op;
import differential.StoreFiles.Offer;
import java.io.File;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Real HFiles are written, opened, prefetched, read and closed at random, over a real engine.
 *
 * <p>The trace gives each prefetch all the file's blocks, and has it run to the end. So bcsim has to
 * work out for itself what HBase skipped, where it stopped, and which files are fully cached.
 */
final class FileLives {
  private static final int OPEN_FILES = 6;

  private record OpenFile(File file, boolean inMemory, List<Block> blocks, Object reader) {}

  private final Release release;
  private final Dice dice;
  private final StoreFiles files;
  private final List<Access> trace = new ArrayList<>();
  private final BitSet hits = new BitSet();
  private int filesMade;

  private FileLives(Release release, Dice dice, Object cache) {
    this.release = release;
    this.dice = dice;
    files = new StoreFiles(release, cache);
  }

  /** Consecutive seeds go through the caches and engines. */
  static Setup drawSetup(Dice dice, int seed) {
    Map<String, String> settings = new TreeMap<>();
    long capacity = (long) dice.scale(150_000, 700_000);
    if (seed % 4 == 0) {
      return new Setup("lru-block", 3 * capacity, 0, settings);
    }
    settings.put(BucketTier.SIZES_KEY, "768,1024,1280,1536,2048,2560");
    settings.put(BucketTier.ENGINE_KEY, seed % 4 == 3 ? "file:engine" : "offheap");
    if (seed % 8 == 3) {
      settings.put(BucketTier.PERSISTENT_KEY, "index");
    }
    if (dice.chance(0.3)) {
      settings.put(BucketTier.WAIT_KEY, "1");
    }
    return new Setup("combined", capacity, (long) dice.scale(20_000, 200_000), settings);
  }

  static Replay play(Release release, Blocks blocks, Setup setup, Dice dice, int reads) {
    try (Deployment deployment = Deployment.of(release, blocks, setup)) {
      FileLives lives = new FileLives(release, dice, deployment.front());
      lives.run(reads);
      return new Replay(lives.trace, lives.hits, deployment.figures(), deployment.hitRatio());
    }
  }

  private void run(int reads) {
    List<OpenFile> open = new ArrayList<>();
    while (open.size() < OPEN_FILES) {
      open.add(create());
    }
    for (int read = 0; read < reads; read++) {
      int chosen = dice.between(0, OPEN_FILES - 1);
      OpenFile file = open.get(chosen);
      if (dice.chance(0.01)) {
        close(file);
        file = dice.chance(0.5) ? create() : open(file.file(), file.inMemory(), file.blocks());
        open.set(chosen, file);
      }
      Block block = file.blocks().get((int) (file.blocks().size() * Math.pow(dice.fraction(), 2)));
      Details details = dice.chance(0.3) ? Details.UNTYPED : Details.NONE;
      Access access = new Access(Op.READ, block, file.inMemory(), dice.chance(0.9), details);
      hits.set(trace.size(), files.read(file.reader(), access));
      trace.add(access);
    }
    open.forEach(file -> Mirror.call(file.reader(), "close", false));
  }

  private OpenFile create() {
    File file = new File(String.format("region/f/%032x", filesMade++)).getAbsoluteFile();
    boolean inMemory = dice.chance(0.2);
    int blockSize = dice.between(600, 1800);
    int[] values = IntStream.range(0, dice.between(100, 800)).map(i -> dice.between(1, 300)).toArray();
    for (Offer offer : files.write(file, inMemory, dice.chance(0.5), blockSize, values)) {
      Details flush = Details.causedBy("flush");
      trace.add(new Access(Op.INSERT, offer.block(), offer.inMemory(), true, flush));
    }
    return open(file, inMemory, listBlocks(file));
  }

  /** By a prefetch into a cache that has room for all. */
  private List<Block> listBlocks(File file) {
    Tier roomy = new OnHeapTier(release, "LRU", 1 << 26, Map.of());
    StoreFiles lister = new StoreFiles(release, roomy.cache());
    Mirror.call(lister.open(file, false, true), "close", false);
    roomy.close();
    return lister.prefetched();
  }

  private OpenFile open(File file, boolean inMemory, List<Block> blocks) {
    boolean prefetches = dice.chance(0.6);
    trace.add(new Access(Op.OPEN, blocks.get(0), inMemory, true));
    if (prefetches) {
      for (Block block : blocks) {
        trace.add(new Access(Op.INSERT, block, inMemory, true, Details.causedBy("prefetch")));
      }
      Details count = new Details("", false, blocks.stream().filter(Block::isData).count());
      trace.add(new Access(Op.PREFETCHED, blocks.get(0), inMemory, true, count));
    }
    return new OpenFile(file, inMemory, blocks, files.open(file, inMemory, prefetches));
  }

  private void close(OpenFile file) {
    boolean evicts = dice.chance(0.5);
    Mirror.call(file.reader(), "close", evicts);
    if (evicts) {
      trace.add(new Access(Op.EVICT_FILE, file.blocks().get(0), false, true));
    }
  }
}
