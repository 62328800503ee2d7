package bcsim.capture;

import java.util.Collection;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Tells which store a reader serves. Its path will not do, since for a snapshot's clone that names
 * the source table. But all readers of one region's family share a CacheConfig, which is the key.
 */
final class Stores {
  /** This bounds the counts at about 10 MB. The reads of further stores are counted as unknown. */
  private static final int MAX_COUNTED = 1 << 12;

  /** That is room for about 10,000 families of regions. Any more are told by their paths. */
  private static final int CONFIG_BITS = 15;

  private static final AtomicInteger GENERATIONS = new AtomicInteger();

  /** This tells one capture's stores from the next's, without keeping either in memory. */
  final int generation = GENERATIONS.incrementAndGet();

  /** Unlike a ConcurrentHashMap, it takes no lock for a put. */
  private final ConcurrentMap<String, Store> byName = new ConcurrentSkipListMap<>();

  private final AtomicInteger counted = new AtomicInteger();
  private final IdentityTable<Store> byConfig = new IdentityTable<>(CONFIG_BITS);

  final Store unknown = named("", "");

  Store named(String table, String family) {
    String name = table + ' ' + family;
    Store store = byName.get(name);
    if (store != null) {
      return store;
    }
    if (counted.get() >= MAX_COUNTED) {
      return new Store(table, family, unknown.counts);
    }
    if (byName.putIfAbsent(name, new Store(table, family, new ReadCounts())) == null) {
      counted.incrementAndGet();
    }
    return byName.get(name);
  }

  /** A path that is known ends in {@code data/NAMESPACE/TABLE/REGION/[.tmp/]FAMILY/FILE}. */
  Store at(Object path) {
    String[] parts = path.toString().replace("/.tmp/", "/").split("/");
    int data = parts.length - 6;
    if (data < 0 || !parts[data].equals("data")) {
      return unknown;
    }
    String namespace = parts[data + 1];
    String table = parts[data + 2];
    return named(namespace.equals("default") ? table : namespace + ':' + table, parts[data + 4]);
  }

  /** The first store that is learnt for a config holds. */
  void learn(Object config, Store store) {
    if (store != unknown) {
      byConfig.putIfAbsent(config, store);
    }
  }

  /** {@code path} decides only if nothing was learnt for the config. */
  Store of(Object config, Object path) {
    Store store = byConfig.get(config);
    if (store == null) {
      store = at(path);
      learn(config, store);
    }
    return store;
  }

  /** Each has counts of its own. */
  Collection<Store> counted() {
    return byName.values();
  }
}
