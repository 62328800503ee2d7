package bcsim.capture;

import java.util.List;
import net.bytebuddy.asm.Advice.Argument;
import net.bytebuddy.asm.Advice.Enter;
import net.bytebuddy.asm.Advice.FieldValue;
import net.bytebuddy.asm.Advice.OnMethodEnter;
import net.bytebuddy.asm.Advice.OnMethodExit;
import net.bytebuddy.asm.Advice.Return;
import net.bytebuddy.asm.Advice.This;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.io.ByteArrayOutputStream;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.BlockType;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.HFileContext;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.regionserver.MemStoreSnapshot;
import org.apache.hadoop.hbase.regionserver.compactions.CompactionContext;

/** Like {@link Advices}, for what only the binary form has: ranges, files, flushes and timings. */
final class CommandAdvices {
  private CommandAdvices() {}

  static final class Leave {
    @OnMethodEnter(suppress = Throwable.class)
    static void enter(
        @This Object scanner,
        @FieldValue("isCompaction") boolean compacting,
        @FieldValue("reader") HFile.Reader reader,
        @FieldValue("curBlock") HFileBlock block) {
      if (!compacting && Agent.isRecording()) {
        ScannerProbe.leaving(scanner, reader, block);
      }
    }
  }

  static final class Sought {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(
        @This Object scanner,
        @FieldValue("isCompaction") boolean compacting,
        @FieldValue("reader") HFile.Reader reader,
        @FieldValue("curBlock") HFileBlock block,
        @Argument(4) boolean backwards,
        @Return int result) {
      if (!compacting && Agent.isRecording()) {
        ScannerProbe.sought(scanner, reader, block, result, backwards);
      }
    }
  }

  static final class SoughtStart {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(
        @This Object scanner,
        @FieldValue("isCompaction") boolean compacting,
        @FieldValue("reader") HFile.Reader reader,
        @FieldValue("curBlock") HFileBlock block) {
      if (!compacting && Agent.isRecording()) {
        ScannerProbe.entered(scanner, reader, block, false);
      }
    }
  }

  static final class Stepped {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(
        @This Object scanner,
        @FieldValue("isCompaction") boolean compacting,
        @FieldValue("reader") HFile.Reader reader,
        @Return HFileBlock next) {
      if (!compacting && Agent.isRecording()) {
        ScannerProbe.entered(scanner, reader, next, true);
      }
    }
  }

  static final class QueueFlush {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(@This Object request) {
      if (Agent.isRecording()) {
        FlushProbe.queued(request);
      }
    }
  }

  static final class RunQueuedFlush {
    @OnMethodEnter(suppress = Throwable.class)
    static FlushProbe enter(@Argument(0) Object request) {
      return Agent.isRecording() ? Probe.current().flushes.beginQueued(request) : null;
    }

    @OnMethodExit(suppress = Throwable.class, onThrowable = Throwable.class)
    static void exit(@Enter FlushProbe probe) {
      if (probe != null) {
        probe.endQueued();
      }
    }
  }

  /** The region takes writes again by now, so this holds none up. */
  static final class FlushStore {
    @OnMethodEnter(suppress = Throwable.class)
    static void enter(
        @FieldValue("this$0") HStore store, @FieldValue("snapshot") MemStoreSnapshot snapshot) {
      if (Agent.isRecording()) {
        Probe.current().flushes.flushing(store, snapshot.getMemStoreSize());
      }
    }
  }

  static final class Compact {
    @OnMethodEnter(suppress = Throwable.class)
    static FileProbe enter(@Argument(0) CompactionContext compaction) {
      return Probe.current().files.beginCompaction(compaction.getRequest().getSize());
    }

    @OnMethodExit(suppress = Throwable.class, onThrowable = Throwable.class)
    static void exit(@Enter FileProbe probe) {
      if (probe != null) {
        probe.endCompaction();
      }
    }
  }

  static final class Write {
    @OnMethodEnter(suppress = Throwable.class)
    static FileProbe enter(
        @FieldValue("name") String name,
        @FieldValue("path") Path path,
        @FieldValue("cacheConf") CacheConfig config) {
      return Agent.isRecording() ? Probe.current().files.beginWrite(name, path, config) : null;
    }

    @OnMethodExit(suppress = Throwable.class, onThrowable = Throwable.class)
    static void exit(@Enter FileProbe probe) {
      if (probe != null) {
        probe.endWrite();
      }
    }
  }

  static final class WriteBlock {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(
        @FieldValue("startOffset") long offset,
        @FieldValue("blockType") BlockType type,
        @FieldValue("baosInMemory") ByteArrayOutputStream plain,
        @FieldValue("onDiskBlockBytesWithHeader") ByteArrayOutputStream packed,
        @FieldValue("fileContext") HFileContext context) {
      if (Agent.isRecording()) {
        Probe.current().files.wroteBlock(offset, type, plain.size(), packed.size(), context);
      }
    }
  }

  static final class Open {
    @OnMethodExit(suppress = Throwable.class)
    static void exit(@This HStoreFile file, @FieldValue("cacheConf") CacheConfig config) {
      if (Agent.isRecording()) {
        FileProbe.opened(file, config);
      }
    }
  }

  static final class Close {
    @OnMethodEnter(suppress = Throwable.class)
    static void enter(
        @This HStoreFile file,
        @FieldValue("cacheConf") CacheConfig config,
        @Argument(0) boolean evicting) {
      if (Agent.isRecording()) {
        FileProbe.closing(file, config, evicting);
      }
    }
  }

  static final class Prefetched {
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter() {
      return Agent.isRecording() ? Probe.current().beginPrefetched() : null;
    }

    @OnMethodExit(suppress = Throwable.class, onThrowable = Throwable.class)
    static void exit(@Enter Probe probe, @Argument(0) Path file, @Argument(2) int dataBlocks) {
      if (probe != null) {
        probe.endPrefetched(file, dataBlocks);
      }
    }
  }

  static final class Fetch {
    /** HBase keeps a compaction's reads out of its own latency metrics. */
    @OnMethodEnter(suppress = Throwable.class)
    static Probe enter(@Argument(3) boolean updateMetrics) {
      return Agent.isRecording() ? Probe.current().beginFetch(updateMetrics) : null;
    }

    @OnMethodExit(suppress = Throwable.class)
    static void exit(@Enter Probe probe, @Return HFileBlock block) {
      if (probe != null) {
        probe.endFetch(block);
      }
    }
  }

  static final class Unpack {
    /** Returns 0 if there is nothing to time. */
    @OnMethodEnter(suppress = Throwable.class)
    static long enter(@Argument(0) HFileContext file) {
      return file.isCompressedOrEncrypted() && Agent.isRecording() ? System.nanoTime() : 0;
    }

    @OnMethodExit(suppress = Throwable.class)
    static void exit(@Enter long start) {
      if (start != 0) {
        TimeProbe.unpacked(System.nanoTime() - start);
      }
    }
  }

  static final class Batch {
    @OnMethodEnter(suppress = Throwable.class)
    static TimeProbe enter() {
      return Agent.isRecording() ? Probe.current().times.beginBatch() : null;
    }

    @OnMethodExit(suppress = Throwable.class)
    static void exit(@Enter TimeProbe probe, @Argument(0) List<?> entries) {
      if (probe != null) {
        probe.endBatch(entries.size());
      }
    }
  }

  static final class Sync {
    @OnMethodEnter(suppress = Throwable.class)
    static TimeProbe enter() {
      return Agent.isRecording() ? Probe.current().times.beginSync() : null;
    }

    @OnMethodExit(suppress = Throwable.class)
    static void exit(@Enter TimeProbe probe) {
      if (probe != null) {
        probe.endSync();
      }
    }
  }

  static final class Eviction {
    @OnMethodEnter(suppress = Throwable.class)
    static TimeProbe enter(@This BlockCache cache) {
      return Agent.isRecording() ? Probe.current().times.beginEviction(cache) : null;
    }

    @OnMethodExit(suppress = Throwable.class)
    static void exit(@Enter TimeProbe probe, @This BlockCache cache) {
      if (probe != null) {
        probe.endEviction(cache);
      }
    }
  }
}
