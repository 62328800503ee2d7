package bcsim.capture;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * Attaches values to HBase's objects, to which a running JVM cannot add fields. It takes no lock,
 * has a fixed size and keeps no key alive. When it is too full, a new value is lost.
 */
final class IdentityTable<V> {
  /** In a table that is a third full, hardly any key needs this many. */
  private static final int MAX_PROBES = 16;

  private static final class Entry<V> extends WeakReference<Object> {
    final V value;

    Entry(Object key, V value) {
      super(key);
      this.value = value;
    }
  }

  private final AtomicReferenceArray<Entry<V>> entries;
  private final int mask;

  IdentityTable(int sizeBits) {
    entries = new AtomicReferenceArray<>(1 << sizeBits);
    mask = entries.length() - 1;
  }

  /** Returns null if the key has no value. */
  V get(Object key) {
    int hash = System.identityHashCode(key);
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      Entry<V> entry = entries.get(hash + probe & mask);
      if (entry == null) {
        return null;
      }
      if (entry.get() == key) {
        return entry.value;
      }
    }
    return null;
  }

  void putIfAbsent(Object key, V value) {
    int hash = System.identityHashCode(key);
    for (int probe = 0; probe < MAX_PROBES && get(key) == null; probe++) {
      Entry<V> entry = entries.get(hash + probe & mask);
      if (entry == null || entry.get() == null) {
        entries.compareAndSet(hash + probe & mask, entry, new Entry<>(key, value));
      }
    }
  }
}
