package differential;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Draws a setup that the release accepts. Most are scaled down to blocks of a kilobyte or so, with
 * bucket and slab sizes to match: the logic is the same and HBase allocates far less.
 */
final class RandomSetup {
  private static final int DEFAULT_BLOCK = 65536;

  private final Release release;
  private final Dice dice;
  private final Map<String, String> settings = new TreeMap<>();
  private final int typicalBlock;

  RandomSetup(Release release, Dice dice) {
    this.release = release;
    this.dice = dice;
    boolean slotsAreFixed = release.is(0, 96);
    typicalBlock =
        slotsAreFixed || dice.chance(0.15) ? DEFAULT_BLOCK : (int) dice.scale(300, 4000);
  }

  /** Every policy that the release has; the intricate ones are listed more than once. */
  static List<String> policies(Release release) {
    List<String> policies = new ArrayList<>(List.of("lru-block"));
    if (release.has("bucket.BucketCache")) {
      policies.addAll(List.of("bucket", "combined", "bucket"));
      policies.add(release.before(2, 0) ? "victim" : "combined");
    }
    if (release.has("slab.SlabCache")) {
      policies.addAll(List.of("slab", "double"));
    }
    if (release.has("InclusiveCombinedBlockCache")) {
      policies.add("inclusive");
    }
    for (String variant : List.of("index-only-lru", "adaptive-lru")) {
      if (release.has(OnHeapTier.CLASSES.get(Deployment.ON_HEAP.get(variant)))) {
        policies.add(variant);
      }
    }
    return policies;
  }

  int typicalBlock() {
    return typicalBlock;
  }

  Setup draw(String policy) {
    boolean hasSlabs = policy.equals("slab") || policy.equals("double");
    if (dice.chance(0.4) && (hasSlabs || !release.before(0, 98))) {
      int blockSize = (int) (typicalBlock * dice.scale(0.5, 4));
      settings.put(release.blockSizeKey(), String.valueOf(blockSize));
    }
    return switch (policy) {
      case "tinylfu" -> new Setup(policy, bytes(300, 3000), 0, settings);
      case "bucket" -> new Setup(policy, bucket(), 0, settings);
      case "slab" -> new Setup(policy, slab(), 0, settings);
      case "combined", "victim" -> new Setup(policy, bucket(), firstTier(), settings);
      case "double" -> new Setup(policy, slab(), firstTier(), settings);
      case "inclusive" -> new Setup(policy, bytes(50, 2000), firstTier(), settings);
      default -> new Setup(policy, lru(1500), 0, settings);
    };
  }

  private long firstTier() {
    String policy = dice.oneOf(List.of("LRU", "LRU", "IndexOnlyLRU", "AdaptiveLRU"));
    if (release.has(OnHeapTier.CLASSES.get(policy))) {
      offer(0.7, OnHeapTier.POLICY_KEY, policy);
    }
    return lru(300);
  }

  private long lru(int mostBlocks) {
    String prefix = "hbase.lru.blockcache.";
    // The class of 0.96 knows these keys, but its server does not hand it the configuration.
    if (dice.chance(0.6) && !release.is(0, 96)) {
      int acceptable = dice.between(500, 999);
      offer(1, prefix + "acceptable.factor", acceptable / 1000f);
      offer(1, prefix + "min.factor", (acceptable - (int) dice.scale(5, 400)) / 1000f);
    }
    shares(prefix, ".percentage");
    offer(0.25, "hbase.lru.rs.inmemoryforcemode", true);
    offer(0.3, "hbase.lru.max.block.size", (int) (typicalBlock * dice.scale(1, 10)));
    // Inline, only a factor below 1 is ever reached.
    offer(0.3, prefix + "hard.capacity.limit.factor", dice.between(90, 110) / 100f);
    return bytes(8, mostBlocks);
  }

  private long bucket() {
    String prefix = "hbase.bucketcache.";
    if (dice.chance(0.6)) {
      int acceptable = dice.between(50, 100);
      offer(1, prefix + "acceptfactor", acceptable / 100f);
      offer(1, prefix + "minfactor", (acceptable - dice.between(0, 30)) / 100f);
    }
    offer(0.5, prefix + "extrafreefactor", dice.chance(0.2) ? 0f : dice.between(1, 60) / 100f);
    shares(prefix, ".factor");
    if (!release.before(3, 0)) { // until then, waiting changes only timed runs
      offer(0.5, BucketTier.WAIT_KEY, 1);
    }
    if (typicalBlock == DEFAULT_BLOCK) {
      return (long) (14 * 4 * 513 * 1024 * dice.scale(1, 6));
    }
    Set<Integer> sizes = slotSizes(dice.between(1, 10), 256);
    if (release.before(0, 98, 6)) { // these do not sort the sizes, so bcsim insists on their order
      sizes = new TreeSet<>(sizes);
    }
    settings.put(BucketTier.SIZES_KEY, join(sizes));
    long bucketBytes = 4L * sizes.stream().max(Integer::compare).orElseThrow();
    return Math.max(bucketBytes * sizes.size(), bytes(100, 3000));
  }

  private long slab() {
    if (typicalBlock == DEFAULT_BLOCK && !settings.containsKey(release.blockSizeKey())) {
      return bytes(30, 600);
    }
    long capacity = bytes(30, typicalBlock == DEFAULT_BLOCK ? 600 : 3000);
    if (dice.chance(0.2) && settings.containsKey(release.blockSizeKey())) {
      return Math.max(capacity, 25L * release.blockSize(settings));
    }
    Set<Integer> sizes = slotSizes(dice.between(1, 4), 1);
    List<String> proportions = new ArrayList<>();
    int left = dice.chance(0.7) ? 100 : dice.between(60, 99);
    for (int size : sizes) {
      int after = sizes.size() - proportions.size() - 1;
      int percent = after == 0 ? left : dice.between(10, left - 10 * after);
      left -= percent;
      proportions.add(String.valueOf(percent / 100.0));
      capacity = Math.max(capacity, 2L * size * 100 / percent + 1); // two slots at least
    }
    settings.put("hbase.offheapcache.slab.sizes", join(sizes));
    settings.put("hbase.offheapcache.slab.proportions", String.join(",", proportions));
    return capacity;
  }

  /** In no order, and the first holds a typical block. */
  private Set<Integer> slotSizes(int count, int multiple) {
    Set<Integer> sizes = new LinkedHashSet<>();
    for (int i = 0; i < count; i++) {
      double size = typicalBlock * (i == 0 ? dice.scale(1.05, 3) : dice.scale(0.1, 6));
      sizes.add((int) Math.ceil(size / multiple) * multiple);
    }
    return sizes;
  }

  /** HBase insists that the three sum to exactly 1 in float. */
  private void shares(String prefix, String suffix) {
    int step = dice.oneOf(List.of(1, 1, 25));
    int single = step * dice.between(0, 100 / step);
    int multi = step * dice.between(0, (100 - single) / step);
    int memory = 100 - single - multi;
    if (dice.chance(0.6) && single / 100f + multi / 100f + memory / 100f == 1) {
      offer(1, prefix + "single" + suffix, single / 100f);
      offer(1, prefix + "multi" + suffix, multi / 100f);
      offer(1, prefix + "memory" + suffix, memory / 100f);
    }
  }

  private void offer(double probability, String key, Object value) {
    if (dice.chance(probability) && release.knows(key)) {
      settings.put(key, value.toString());
    }
  }

  private long bytes(int fewestBlocks, int mostBlocks) {
    return (long) (typicalBlock * dice.scale(fewestBlocks, mostBlocks));
  }

  private static String join(Set<Integer> sizes) {
    return sizes.stream().map(String::valueOf).collect(Collectors.joining(","));
  }
}
