package bcsim.capture;

import java.lang.invoke.MethodHandle;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.HFileContext;

/** Reads the {@link Member}s of blocks and readers that server threads need at each lookup. */
final class Internals {
  private static final MethodHandle CONFIG_CACHE = Member.CONFIG_CACHE.getter(Object.class);
  private static final MethodHandle READER_CONFIG = Member.READER_CONFIG.getter(Object.class);
  private static final MethodHandle BLOCK_OFFSET = Member.BLOCK_OFFSET.getter(long.class);
  private static final MethodHandle BLOCK_CONTEXT = Member.BLOCK_CONTEXT.getter(Object.class);
  private static final MethodHandle BLOCK_IS_POOLED = Member.BLOCK_IS_POOLED.getter(Object.class);
  private static final MethodHandle CONTEXT_TABLE = Member.CONTEXT_TABLE.getter(Object.class);

  private Internals() {}

  /** Returns null for some stores, such as those of the master's own region. */
  static BlockCache cache(CacheConfig config) {
    return (BlockCache) Handles.object(CONFIG_CACHE, config);
  }

  static CacheConfig config(HFile.Reader reader) {
    return (CacheConfig) Handles.object(READER_CONFIG, reader);
  }

  static long offset(HFileBlock block) {
    return Handles.number(BLOCK_OFFSET, block);
  }

  static HFileContext context(HFileBlock block) {
    return (HFileContext) Handles.object(BLOCK_CONTEXT, block);
  }

  static boolean isPooled(HFileBlock block) {
    return BLOCK_IS_POOLED != null && (Boolean) Handles.object(BLOCK_IS_POOLED, block);
  }

  /** Returns null if the block does not say. */
  static byte[] table(HFileBlock block) {
    return CONTEXT_TABLE == null ? null : (byte[]) Handles.object(CONTEXT_TABLE, context(block));
  }
}
