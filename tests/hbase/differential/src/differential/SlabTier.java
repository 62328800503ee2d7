package differential;

import java.util.Map;

/** SlabCache, which has no background work. */
record SlabTier(Object cache) implements Tier {
  static SlabTier create(Release release, long capacity, Map<String, String> settings) {
    long blockSize = release.blockSize(settings);
    Object cache = Mirror.create(release.type("slab.SlabCache"), capacity, blockSize);
    Mirror.call(cache, "addSlabByConf", release.configuration(settings));
    return new SlabTier(cache);
  }

  /** SlabCache refreshes a block that it already holds, and then throws this. */
  static boolean isDuplicate(RuntimeException thrown) {
    return String.valueOf(thrown.getMessage()).startsWith("already cached");
  }

  /** Its own size and block count are not what it holds, so each slab is asked. */
  @Override
  public Map<String, Long> figures() {
    Map<String, Long> figures = counters();
    for (Map.Entry<?, ?> slab : ((Map<?, ?>) Mirror.get(cache, slabsField())).entrySet()) {
      long blocks = ((Map<?, ?>) Mirror.get(slab.getValue(), "backingMap")).size();
      figures.merge("resident_blocks", blocks, Long::sum);
      figures.merge("used_bytes", blocks * (Integer) slab.getKey(), Long::sum);
    }
    return figures;
  }

  @Override
  public void close() {
    Mirror.call(cache, "shutdown");
  }

  private String slabsField() {
    return Mirror.findField(cache.getClass(), "slabs").isPresent() ? "slabs" : "sizer";
  }
}
