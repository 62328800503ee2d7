package differential;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** The BlockCache that a RegionServer would call for a setup, and the tiers behind it. */
record Deployment(Object front, List<Tier> tiers) implements AutoCloseable {
  /** The value of hfile.block.cache.policy for each of bcsim's first-level policies. */
  static final Map<String, String> ON_HEAP =
      Map.of(
          "lru-block", "LRU",
          "index-only-lru", "IndexOnlyLRU",
          "adaptive-lru", "AdaptiveLRU",
          "tinylfu", "TinyLFU");

  static Deployment of(Release release, Blocks blocks, Setup setup) {
    long capacity = setup.capacity();
    Map<String, String> settings = setup.settings();
    return switch (setup.policy()) {
      case "bucket" -> alone(new BucketTier(release, blocks, capacity, settings));
      case "slab" -> alone(SlabTier.create(release, capacity, settings));
      case "double" -> doubled(release, setup);
      case "victim" -> victim(release, setup, new BucketTier(release, blocks, capacity, settings));
      case "combined" ->
          combined(
              release, setup, "CombinedBlockCache",
              new BucketTier(release, blocks, capacity, settings));
      case "inclusive" ->
          combined(
              release, setup, "InclusiveCombinedBlockCache", new ExternalTier(release, capacity));
      default -> alone(new OnHeapTier(release, ON_HEAP.get(setup.policy()), capacity, settings));
    };
  }

  List<Map<String, Long>> figures() {
    return tiers.stream().map(Tier::figures).toList();
  }

  /** As HBase's own statistics give it. */
  OptionalDouble hitRatio() {
    return OptionalDouble.of((Double) Mirror.call(Mirror.call(front, "getStats"), "getHitRatio"));
  }

  @Override
  public void close() {
    tiers.forEach(Tier::close);
  }

  private static Deployment alone(Tier tier) {
    return new Deployment(tier.cache(), List.of(tier));
  }

  private static OnHeapTier firstTier(Release release, Setup setup) {
    String policy = setup.settings().getOrDefault(OnHeapTier.POLICY_KEY, "LRU");
    return new OnHeapTier(release, policy, setup.l1(), setup.settings());
  }

  private static Deployment victim(Release release, Setup setup, Tier l2) {
    OnHeapTier l1 = firstTier(release, setup);
    l1.demoteTo(l2);
    return new Deployment(l1.cache(), List.of(l1, l2));
  }

  private static Deployment combined(Release release, Setup setup, String className, Tier l2) {
    OnHeapTier l1 = firstTier(release, setup);
    Object front = Mirror.create(release.type(className), l1.cache(), l2.cache());
    if (release.before(2, 0)) {
      l1.demoteTo(l2);
    }
    return new Deployment(front, List.of(l1, l2));
  }

  /** DoubleBlockCache makes its own first tier, with a thread, so that one is swapped. */
  private static Deployment doubled(Release release, Setup setup) {
    long blockSize = release.blockSize(setup.settings());
    Object front =
        Mirror.create(
            release.type("DoubleBlockCache"), setup.l1(), setup.capacity(), blockSize, blockSize,
            release.configuration(setup.settings()));
    OnHeapTier l1 = firstTier(release, setup);
    Mirror.call(Mirror.get(front, "onHeapCache"), "shutdown");
    Mirror.set(front, "onHeapCache", l1.cache());
    return new Deployment(front, List.of(l1, new SlabTier(Mirror.get(front, "offHeapCache"))));
  }
}
