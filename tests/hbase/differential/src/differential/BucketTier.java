package differential;

import java.io.File;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * BucketCache with its writer's work done at once. Unless the settings name an engine, it runs over
 * one that stores no payload.
 */
final class BucketTier implements Tier {
  static final String SIZES_KEY = "hbase.bucketcache.bucket.sizes";
  static final String ENGINE_KEY = "hbase.bucketcache.ioengine";
  static final String PERSISTENT_KEY = "hbase.bucketcache.persistent.path";
  static final String WAIT_KEY = "hbase.bucketcache.queue.addition.waittime";

  /** The writer would retry one block for ever: freeSpace finds nothing that it may evict. */
  static final class WriterStuck extends Error {
    private static final long serialVersionUID = 1;
  }

  private final Object cache;
  private final Map<?, ?> backingMap;
  private final boolean countsAbsentKeys;
  private int sizeAtLastRun;
  private int idleRuns;

  BucketTier(Release release, Blocks blocks, long capacity, Map<String, String> settings) {
    cache = create(release, capacity, settings);
    backingMap = (Map<?, ?>) Mirror.get(cache, "backingMap");
    if (!settings.containsKey(ENGINE_KEY)) {
      Mirror.call(Mirror.get(cache, "ioEngine"), "shutdown");
      Mirror.set(cache, "ioEngine", engine(release, blocks));
    }
    Mirror.set(cache, "freeSpaceLock", new ProgressCheck());
    // The writer thread keeps the old queue, and so sleeps until shutdown.
    List<Object> queues = new ArrayList<>(List.of(new InstantQueue(drain())));
    Mirror.set(cache, "writerQueues", queues);
    Object absent = blocks.entry(new Access.Block("", 0, 0, 0, "DATA")).key();
    countsAbsentKeys = (Boolean) Mirror.call(cache, "evictBlock", absent);
  }

  @Override
  public Object cache() {
    return cache;
  }

  @Override
  public Map<String, Long> figures() {
    Map<String, Long> figures = counters();
    if (countsAbsentKeys) {
      // Up to 0.98.10 the counter also rises for blocks that were never cached.
      figures.remove("evicted_blocks");
    }
    figures.put("resident_blocks", (long) backingMap.size());
    figures.put("used_bytes", Mirror.count(Mirror.get(cache, "bucketAllocator"), "getUsedSize"));
    return figures;
  }

  @Override
  public void close() {
    Mirror.set(cache, "persistencePath", null);
    Mirror.call(cache, "shutdown");
  }

  /** A sparse file is the cheapest engine to open. Nothing is written to it. */
  static String sparseEngine() {
    File file = new File("engine-" + ProcessHandle.current().pid());
    file.deleteOnExit();
    return "file:" + file;
  }

  private static Object create(Release release, long capacity, Map<String, String> settings) {
    String list = settings.get(SIZES_KEY);
    int[] sizes =
        list == null ? null : Arrays.stream(list.split(",")).mapToInt(Integer::parseInt).toArray();
    String engine = settings.getOrDefault(ENGINE_KEY, sparseEngine());
    String index = settings.get(PERSISTENT_KEY);
    Class<?> type = release.type("bucket.BucketCache");
    if (release.is(0, 96)) {
      return Mirror.create(type, engine, capacity, 1, 1, null, 60_000);
    }
    int blockSize = release.blockSize(settings);
    Object configuration = release.configuration(settings);
    // No index is ever saved, so that each trace starts empty. See also close().
    Mirror.call(configuration, "set", "hbase.bucketcache.persist.intervalinmillis", "86400000");
    Object[] all = {engine, capacity, blockSize, sizes, 1, 1, index, 60_000, configuration};
    boolean configurable = Mirror.findConstructor(type, all).isPresent();
    Object cache = Mirror.create(type, configurable ? all : Arrays.copyOf(all, all.length - 1));
    // A persistent cache starts on a thread of its own.
    while (index != null && !(Boolean) Mirror.call(cache, "isCacheEnabled")) {
      Thread.yield();
    }
    return cache;
  }

  /** HBase's own doDrain, which moved from the writer to the cache and gained a buffer. */
  private Consumer<Object> drain() {
    Object writer = ((Object[]) Mirror.get(cache, "writerThreads"))[0];
    Object owner = Mirror.findMethod(writer.getClass(), "doDrain", 1).isPresent() ? writer : cache;
    int arity = Mirror.findMethod(owner.getClass(), "doDrain", 1).isPresent() ? 1 : 2;
    Method doDrain = Mirror.method(owner.getClass(), "doDrain", arity);
    ByteBuffer metadata = ByteBuffer.allocate(64);
    return entry -> {
      idleRuns = 0;
      Object[] arguments = {new ArrayList<>(List.of(entry)), metadata};
      Mirror.invoke(doDrain, owner, Arrays.copyOf(arguments, arity));
    };
  }

  private static Object engine(Release release, Blocks blocks) {
    Map<Object, Integer> serialAt = new HashMap<>();
    Method offsetOf =
        release.has("bucket.BucketEntry")
            ? Mirror.method(release.type("bucket.BucketEntry"), "offset", 0)
            : null;
    return Mirror.implement(
        release.type("bucket.IOEngine"),
        (self, method, arguments) ->
            switch (method.getName()) {
              case "write" -> serialAt.put(arguments[1], ((ByteBuffer) arguments[0]).getInt(0));
              case "read" -> {
                if (arguments[0] instanceof ByteBuffer into) { // up to 1.x
                  yield into.putInt(0, serialAt.get(arguments[1])).remaining();
                }
                Object offset =
                    offsetOf == null ? arguments[0] : Mirror.invoke(offsetOf, arguments[0]);
                yield blocks.restore(serialAt.get(offset));
              }
              case "isPersistent", "usesSharedMemory" -> false;
              case "sync", "shutdown" -> null;
              default -> throw new UnsupportedOperationException(method.toString());
            });
  }

  private static final class InstantQueue extends ArrayBlockingQueue<Object> {
    private static final long serialVersionUID = 1;
    private final transient Consumer<Object> drain;

    InstantQueue(Consumer<Object> drain) {
      super(1);
      this.drain = drain;
    }

    @Override
    public boolean offer(Object entry) {
      drain.accept(entry);
      return true;
    }

    @Override
    public boolean offer(Object entry, long timeout, TimeUnit unit) {
      return offer(entry);
    }
  }

  /** Every freeSpace starts by trying this lock. */
  private final class ProgressCheck extends ReentrantLock {
    private static final long serialVersionUID = 1;

    @Override
    public boolean tryLock() {
      idleRuns = backingMap.size() == sizeAtLastRun ? idleRuns + 1 : 0;
      sizeAtLastRun = backingMap.size();
      if (idleRuns > 3) {
        throw new WriterStuck();
      }
      return super.tryLock();
    }
  }
}
