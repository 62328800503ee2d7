package differential;

import java.io.File;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Constructor;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/**
 * Takes the steps by which a RegionServer of this JVM's heap checks its memory and builds its cache.
 * Each line of standard input names an hbase-site.xml, and gets a line of JSON. With
 * -Dallocate=true, an off-heap BucketCache really takes its direct memory.
 */
final class Startup {
  private static final String KNOWN_ENGINES = "(?s)(offheap|files?:|mmap:|pmem:).*";

  private Startup() {}

  public static void main(String[] arguments) {
    Program.haltOnFailure();
    Program.inputLines().forEach(site -> System.out.println(Program.json(start(site))));
    System.exit(0);
  }

  private static Map<String, Object> start(String site) {
    Map<String, Object> result = new TreeMap<>();
    result.put("heap_bytes", ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getMax());
    Object configuration = Mirror.callStatic(Release.hbase("HBaseConfiguration"), "create");
    Object cache = null;
    try {
      load(configuration, site);
      Class<?> sizes = Release.hbase("io.util.MemorySizeUtil");
      Mirror.callStatic(sizes, "validateRegionServerHeapMemoryAllocation", configuration);
      result.put("engine", swapEngine(configuration));
      Class<?> factory = Release.hbase("io.hfile.BlockCacheFactory");
      cache = Mirror.callStatic(factory, "createBlockCache", configuration);
      Object accounting = Mirror.create(Release.hbase("regionserver.RegionServerAccounting"), configuration);
      result.put("memstore_heap_bytes", Mirror.count(accounting, "getGlobalOnHeapMemStoreLimit"));
      result.put("memstore_direct_bytes", Mirror.count(accounting, "getGlobalOffHeapMemStoreLimit"));
      if (cache != null) {
        checkTunerRanges(cache, configuration, accounting);
        describe(cache, result);
      }
      result.put("accepted", true);
    } catch (RuntimeException | OutOfMemoryError refusal) {
      result.put("accepted", false);
      result.put("error", refusal.toString());
    } finally {
      if (cache != null) {
        Mirror.call(cache, "shutdown");
      }
    }
    return result;
  }

  private static void load(Object configuration, String site) {
    Mirror.unchecked(
        () -> {
          Class<?> pathType = Release.hadoop("fs.Path");
          Object path = Mirror.create(pathType, new File(site).toURI());
          return configuration.getClass().getMethod("addResource", pathType).invoke(configuration, path);
        });
  }

  /**
   * Puts a sparse file in place of any engine that HBase knows, so that no memory is taken and none
   * of the site's paths is touched. Any other name stays, for HBase to refuse, and so does an
   * off-heap engine that is to be allocated. Returns the site's.
   */
  private static String swapEngine(Object configuration) {
    String engine = (String) Mirror.call(configuration, "get", BucketTier.ENGINE_KEY, "");
    boolean allocates = engine.equals("offheap") && Boolean.getBoolean("allocate");
    if (engine.matches(KNOWN_ENGINES) && !allocates) {
      Mirror.call(configuration, "set", BucketTier.ENGINE_KEY, BucketTier.sparseEngine());
    }
    Mirror.call(configuration, "unset", BucketTier.PERSISTENT_KEY);
    return engine;
  }

  /** HeapMemoryManager's constructor refuses ranges that could break the 80% rule. */
  private static void checkTunerRanges(Object cache, Object configuration, Object accounting) {
    Object server = Mirror.implement(Release.hbase("Server"), (self, method, arguments) -> configuration);
    Constructor<?> constructor = Release.hbase("regionserver.HeapMemoryManager").getDeclaredConstructors()[0];
    constructor.setAccessible(true);
    Mirror.unchecked(() -> constructor.newInstance(cache, null, server, accounting));
  }

  private static void describe(Object cache, Map<String, Object> result) {
    Object l1 = cache;
    if (Mirror.findField(cache.getClass(), "l2Cache").isPresent()) {
      l1 = Mirror.get(cache, "l1Cache");
      Object l2 = Mirror.get(cache, "l2Cache");
      result.put("l2_class", l2.getClass().getSimpleName());
      result.put("l2_bytes", Mirror.count(l2, "getMaxSize"));
      int[] sizes = (int[]) Mirror.get(Mirror.get(l2, "bucketAllocator"), "bucketSizes");
      result.put("bucket_sizes", Arrays.toString(sizes).replaceAll("[^0-9,]", ""));
    }
    result.put("l1_class", l1.getClass().getSimpleName());
    result.put("l1_bytes", Mirror.count(l1, "getMaxSize"));
  }
}
