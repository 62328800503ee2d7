package differential;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** A trace as the real classes answered it. HBase's own hit ratio needs its reader's calls. */
record Replay(
    List<Access> trace, BitSet hits, List<Map<String, Long>> tiers, OptionalDouble hitRatio) {
  /**
   * Plays it by the rules of the golden results. If BucketCache's writer gets stuck, the trace is
   * cut just before that row.
   */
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
      return new Replay(trace, hits, deployment.figures(), OptionalDouble.empty());
    } catch (BucketTier.WriterStuck stuck) {
      return of(release, blocks, setup, trace.subList(0, row));
    }
  }

  /**
   * Calls the longest overloads, as HFileReader does. Its fourth argument to cacheBlock, which is
   * cacheDataInL1 in 1.x and waitWhenCache in later 2.x, is false for an ordinary read.
   * From 3.0 a read may name its block's type, and waiting changes what an insert does.
   */
  private static final class Caller {
    private final Release release;
    private final boolean isThree;
    private final Object cache;
    private final Method getBlock;
    private final Method cacheBlock;
    private final Method evictBlock;
    private final Method evictFile;

    Caller(Release release, Object cache) {
      Class<?> contract = release.type("BlockCache");
      this.release = release;
      isThree = !release.before(3, 0);
      this.cache = cache;
      getBlock = isThree ? Mirror.method(contract, "getBlock", 5) : longest(contract, "getBlock");
      cacheBlock = longest(contract, "cacheBlock");
      evictBlock = Mirror.method(contract, "evictBlock", 1);
      evictFile = Mirror.method(contract, "evictBlocksByHfileName", 1);
    }

    /** Whether the access was a hit. */
    boolean apply(Access access, Blocks.Entry entry) {
      switch (access.op()) {
        case READ -> {
          Object type = access.details().untyped() ? null : release.blockType(access.block().type());
          if (call(getBlock, entry.key(), access.caching(), false, true, type) != null) {
            return true;
          }
          if (access.caching()) {
            insert(entry, access.inMemory(), false);
          }
        }
        case INSERT -> insert(entry, access.inMemory(), isThree);
        case EVICT -> call(evictBlock, entry.key());
        case EVICT_FILE -> call(evictFile, access.block().file());
        default -> throw new IllegalArgumentException(access.op() + " needs a real file");
      }
      return false;
    }

    private void insert(Blocks.Entry entry, boolean inMemory, boolean waits) {
      try {
        call(cacheBlock, entry.key(), entry.cacheable(), inMemory, waits);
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
