package differential;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;

/** A trace played through the real classes, by the rules of the golden results. */
record Replay(List<Access> trace, BitSet hits, List<Map<String, Long>> tiers) {
  /** If BucketCache's writer gets stuck, the trace is cut just before that row. */
  static Replay of(Release release, Blocks blocks, Setup setup, List<Access> trace) {
    blocks.forget();
    int row = 0;
    try (Deployment deployment = Deployment.of(release, blocks, setup)) {
      Caller caller = new Caller(release, deployment.front());
      BitSet hits = new BitSet();
      for (; row < trace.size(); row++) {
        Access access = trace.get(row);
        hits.set(row, caller.apply(access, blocks.entry(access.block())));
      }
      return new Replay(trace, hits, deployment.tiers().stream().map(Tier::figures).toList());
    } catch (BucketTier.WriterStuck stuck) {
      return of(release, blocks, setup, trace.subList(0, row));
    }
  }

  /**
   * Calls the longest overloads, as HFileReader does. Its fourth argument to cacheBlock, which is
   * cacheDataInL1 in 1.x and waitWhenCache in later 2.x, is false for an ordinary read.
   */
  private static final class Caller {
    private final Object cache;
    private final Method getBlock;
    private final Method cacheBlock;
    private final Method evictBlock;
    private final Method evictFile;

    Caller(Release release, Object cache) {
      Class<?> contract = release.type("BlockCache");
      this.cache = cache;
      getBlock = longest(contract, "getBlock");
      cacheBlock = longest(contract, "cacheBlock");
      evictBlock = Mirror.method(contract, "evictBlock", 1);
      evictFile = Mirror.method(contract, "evictBlocksByHfileName", 1);
    }

    /** Whether the access was a hit. */
    boolean apply(Access access, Blocks.Entry entry) {
      switch (access.op()) {
        case READ -> {
          if (call(getBlock, entry.key(), access.caching(), false, true) != null) {
            return true;
          }
          if (access.caching()) {
            insert(entry, access.inMemory());
          }
        }
        case INSERT -> insert(entry, access.inMemory());
        case EVICT -> call(evictBlock, entry.key());
        case EVICT_FILE -> call(evictFile, access.block().file());
      }
      return false;
    }

    private void insert(Blocks.Entry entry, boolean inMemory) {
      try {
        call(cacheBlock, entry.key(), entry.cacheable(), inMemory, false);
      } catch (RuntimeException thrown) {
        if (!SlabTier.isDuplicate(thrown)) {
          throw thrown;
        }
      }
    }

    private Object call(Method method, Object... arguments) {
      return Mirror.invoke(method, cache, Arrays.copyOf(arguments, method.getParameterCount()));
    }

    private static Method longest(Class<?> contract, String name) {
      return Mirror.findMethod(contract, name, 4).orElseGet(() -> Mirror.method(contract, name, 3));
    }
  }
}
