package differential;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The HBase on the class path. What it offers is asked of its classes where that is possible, so
 * that the harness does not share a mistake with the simulator's table of releases.
 */
final class Release {
  private static final String PACKAGE = "org.apache.hadoop.hbase.io.hfile.";

  private final int[] version;
  private final Set<String> constants = new HashSet<>();
  private final Map<String, Object> blockTypes = new HashMap<>();

  Release(String name) {
    version = Arrays.stream(name.split("\\.")).mapToInt(Integer::parseInt).toArray();
    if (before(2, 0)) {
      // Older ClassSize throws on a version string that does not start with "1.".
      System.setProperty("java.version", "1.7.0_80");
    }
    for (Object type : type("BlockType").getEnumConstants()) {
      blockTypes.put(type.toString(), type);
    }
    for (String holder :
        List.of("LruBlockCache", "bucket.BucketCache", "CacheConfig", "BlockCacheFactory")) {
      if (has(holder)) {
        Arrays.stream(type(holder).getDeclaredFields()).forEach(this::collectConstant);
      }
    }
  }

  boolean before(int... other) {
    return Arrays.compare(version, other) < 0;
  }

  boolean is(int major, int minor) {
    return version[0] == major && version[1] == minor;
  }

  boolean has(String className) {
    return Mirror.findClass(PACKAGE + className).isPresent();
  }

  Class<?> type(String className) {
    return Mirror.findClass(PACKAGE + className).orElseThrow();
  }

  /** A class by its name under org.apache.hadoop. */
  static Class<?> hadoop(String name) {
    return Mirror.findClass("org.apache.hadoop." + name).orElseThrow();
  }

  static Class<?> hbase(String name) {
    return hadoop("hbase." + name);
  }

  Object blockType(String name) {
    return blockTypes.get(name);
  }

  /** Whether one of the cache classes names this configuration key. */
  boolean knows(String key) {
    return constants.contains(key);
  }

  String blockSizeKey() {
    String key = "hbase.blockcache.minblocksize";
    return knows(key) ? key : "hbase.offheapcache.minblocksize";
  }

  /** The expected block size, from which the caches size their maps and default slabs. */
  int blockSize(Map<String, String> settings) {
    return Integer.parseInt(settings.getOrDefault(blockSizeKey(), "65536"));
  }

  /** A Hadoop Configuration that holds these settings and nothing else. */
  Object configuration(Map<String, String> settings) {
    Object configuration = Mirror.create(hadoop("conf.Configuration"), false);
    settings.forEach((key, value) -> Mirror.call(configuration, "set", key, value));
    return configuration;
  }

  private void collectConstant(Field field) {
    if (field.getType() == String.class && Modifier.isStatic(field.getModifiers())) {
      field.setAccessible(true);
      constants.add((String) Mirror.unchecked(() -> field.get(null)));
    }
  }
}
