package bcsim.capture;

import net.bytebuddy.asm.Advice.Argument;
import net.bytebuddy.asm.Advice.Enter;
import net.bytebuddy.asm.Advice.FieldValue;
import net.bytebuddy.asm.Advice.OnMethodEnter;
import net.bytebuddy.asm.Advice.OnMethodExit;
import net.bytebuddy.asm.Advice.Return;
import net.bytebuddy.asm.Advice.This;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.io.hfile.BlockCacheKey;
import org.apache.hadoop.hbase.io.hfile.BlockType;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.Cacheable;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.HFileContext;
import org.apache.hadoop.hbase.regionserver.HStoreFile;

/**
 * The code that is copied into HBase's methods. Every piece declares {@code suppress}, which sends
 * whatever it throws to {@link Agent#fail} and lets the method carry on.
 */
final class Advices {
  private Advices() {}

  static final class BeginReadBlock {
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter(
        @FieldValue("path") Path path,
        @FieldValue("cacheConf") CacheConfig config,
        @Argument(5) boolean updateCacheMetrics,
        @Argument(6) BlockType expectedType) {
      if (!Agent.isRecording()) {
        return null;
      }
      return updateCacheMetrics
          ? Probe.current().beginRead(expectedType == null)
          : Probe.current().beginPrefetch(config, path);
    }
  }

  static final class BeginReadMetaBlock {
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter() {
      return Agent.isRecording() ? Probe.current().beginRead(false) : null;
    }
  }

  static final class Lookup {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(
        @Argument(0) BlockCacheKey key, @Argument(1) boolean caching, @Return HFileBlock block) {
      if (Agent.isRecording()) {
        Probe.current().lookedUp(key.getOffset(), caching, block != null);
      }
    }
  }

  static final class EndRead {
    @OnMethodExit(suppress = Throwable.class, onThrowable = Throwable.class)
    static void exit(
        @Enter Probe probe,
        @Return HFileBlock block,
        @FieldValue("name") String name,
        @FieldValue("path") Path path,
        @FieldValue("cacheConf") CacheConfig config,
        @FieldValue("hfileContext") HFileContext context) {
      if (probe != null) {
        probe.endRead(block, name, path, config, context);
      }
    }
  }

  static final class Opening {
    @OnMethodEnter(suppress = Throwable.class)
    static void enter(@This HStoreFile file, @FieldValue("cacheConf") CacheConfig config) {
      FileProbe.opening(file, config);
    }
  }

  static final class BeginInsert {
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter(
        @Argument(0) BlockCacheKey key,
        @Argument(1) Cacheable block,
        @Argument(value = 2, optional = true) boolean inMemory) {
      return Agent.isRecording() ? Probe.current().beginInsert(key, block, inMemory) : null;
    }
  }

  static final class BeginEvict {
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter(@Argument(0) BlockCacheKey key) {
      return Agent.isRecording() ? Probe.current().beginEvict(key) : null;
    }
  }

  static final class BeginEvictFile {
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter(@Argument(0) String file) {
      return Agent.isRecording() ? Probe.current().beginEvictFile(file) : null;
    }
  }

  static final class EndChange {
    @OnMethodExit(suppress = Throwable.class, onThrowable = Throwable.class)
    static void exit(@Enter Probe probe) {
      if (probe != null) {
        probe.endChange();
      }
    }
  }
}
