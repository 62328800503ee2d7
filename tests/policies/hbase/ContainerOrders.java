import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Prints the cases of container_order_test.cpp: `java ContainerOrders.java` on JDK 17. */
final class ContainerOrders {
  private record Key(int id, int hash) {
    @Override
    public int hashCode() {
      return hash;
    }
  }

  private ContainerOrders() {}

  public static void main(String[] arguments) {
    int[][] cases = {
      {0, 0, 900}, {0, 5, 60}, {3, 4, 700}, {40, 9, 70}, {10, 7, 900}, {9000, 8, 900}
    };
    for (int[] each : cases) {
      System.out.printf(
          "{%d, %d, %d, %d, %d},%n",
          each[0], each[1], each[2], churnMap(each[0], each[1], each[2]),
          fillSet(each[1], each[2]));
    }
  }

  private static Key key(int id, int crowding) {
    int spread = (id * 0x9e3779b1 << crowding) + (crowding == 0 ? 0 : id % 3);
    return new Key(id, spread ^ (spread >>> 16));
  }

  private static int churnMap(int expectedKeys, int crowding, int keys) {
    var map = new ConcurrentHashMap<Key, Key>(expectedKeys);
    int digest = 0;
    int random = 1;
    for (int step = 1; step <= 20_000; step++) {
      random = random * 1664525 + 1013904223;
      Key key = key((random >>> 8) % keys, crowding);
      if (map.remove(key) == null) {
        map.put(key, key);
      }
      digest = step % 100 == 0 ? fold(digest, map.keySet()) : digest;
    }
    return digest;
  }

  private static int fillSet(int crowding, int keys) {
    Set<Key> set = new HashSet<>();
    int digest = 0;
    for (int id = 0; id < keys; id++) {
      set.add(key(id, crowding));
      digest = id % 10 == 9 ? fold(digest, set) : digest;
    }
    return digest;
  }

  private static int fold(int digest, Collection<Key> order) {
    for (Key key : order) {
      digest = (digest * 31 + key.id()) % 1_000_003;
    }
    return digest;
  }
}
