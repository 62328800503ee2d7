package differential;

import java.lang.reflect.Method;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Takes the place of memcached: an LRU by serialized bytes. Like HBase's client for it, it cannot
 * evict by file. Only the first tier and the routing of `inclusive` are thus HBase's own.
 */
final class ExternalTier implements Tier {
  private final Map<Object, Object> blocks = new LinkedHashMap<>(16, 0.75f, true);
  private final long capacity;
  private final Method sizeOf;
  private final Object cache;
  private long used;

  ExternalTier(Release release, long capacity) {
    this.capacity = capacity;
    sizeOf = Mirror.method(release.type("Cacheable"), "getSerializedLength", 0);
    Object stats = Mirror.create(release.type("CacheStats"), "external");
    cache =
        Mirror.implement(
            release.type("BlockCache"),
            (self, method, arguments) ->
                switch (method.getName()) {
                  case "getBlock" -> blocks.get(arguments[0]);
                  case "cacheBlock" -> put(arguments[0], arguments[1]);
                  case "evictBlock" -> remove(arguments[0]);
                  case "evictBlocksByHfileName" -> 0;
                  case "getStats" -> stats;
                  default -> throw new UnsupportedOperationException(method.toString());
                });
  }

  @Override
  public Object cache() {
    return cache;
  }

  @Override
  public Map<String, Long> figures() {
    return Map.of("resident_blocks", (long) blocks.size(), "used_bytes", used);
  }

  @Override
  public void close() {
    blocks.clear();
  }

  private boolean put(Object key, Object block) {
    if (size(block) > capacity) {
      return false;
    }
    if (blocks.put(key, block) == null) {
      used += size(block);
    }
    for (Iterator<Object> oldest = blocks.values().iterator(); used > capacity; oldest.remove()) {
      used -= size(oldest.next());
    }
    return true;
  }

  private boolean remove(Object key) {
    Object block = blocks.remove(key);
    used -= block == null ? 0 : size(block);
    return block != null;
  }

  private int size(Object block) {
    return (Integer) Mirror.invoke(sizeOf, block);
  }
}
