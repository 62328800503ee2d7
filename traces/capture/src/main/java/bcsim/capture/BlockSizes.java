package bcsim.capture;

import org.apache.hadoop.hbase.io.hfile.HFileBlock;
import org.apache.hadoop.hbase.io.hfile.HFileContext;
import org.apache.hadoop.hbase.io.hfile.HFileContextBuilder;
import org.apache.hadoop.hbase.util.ClassSize;

/**
 * What a block would occupy in each kind of cache. The answers must not depend on the cache that
 * the capturing server has, because the trace is used to predict others.
 */
final class BlockSizes {
  /** What serializing appends to a block: a flag, its offset and the next block's size. */
  static final int METADATA_BYTES = 13;

  /** In the block's header, after the magic and the size on disk. */
  private static final int UNCOMPRESSED_SIZE_POSITION = 12;

  private static final int CHECKSUM_BYTES = 4;
  private static final int DEFAULT_CHECKSUMMED_CHUNK = 16384 + CHECKSUM_BYTES;
  private static final HFileContext EMPTY_CONTEXT = new HFileContextBuilder().build();

  /** A release that does not name it adds up a block's four references, four ints and two longs. */
  private static final long OVERHEAD =
      Member.BLOCK_OVERHEAD.exists()
          ? ((Number) Member.BLOCK_OVERHEAD.of(null)).longValue()
          : ClassSize.OBJECT + 4 * ClassSize.REFERENCE + 4 * Integer.BYTES + 2 * Long.BYTES;

  /** Some releases cache a block without its file's name. Every miss shows which this one is. */
  private static volatile boolean releaseKeepsFileName;

  private BlockSizes() {}

  /** In BucketCache. */
  static int serialized(HFileBlock block) {
    return block.isUnpacked() ? block.getSerializedLength() : unpacked(block) + METADATA_BYTES;
  }

  /** In BucketCache, with {@code hbase.block.data.cachecompressed}. Checksums are not cached. */
  static int compressed(HFileBlock block) {
    return compressed(block.getOnDiskSizeWithHeader());
  }

  static int compressed(int onDisk) {
    int chunks = (onDisk + DEFAULT_CHECKSUMMED_CHUNK - 1) / DEFAULT_CHECKSUMMED_CHUNK;
    return onDisk - chunks * CHECKSUM_BYTES + METADATA_BYTES;
  }

  /**
   * On the heap, had the block been read there from {@code file}. Its own {@code heapSize()} will
   * not do: pooled buffers are larger than their blocks, and BucketCache drops the context.
   */
  static int heapAsRead(HFileBlock block, HFileContext file, boolean fromCache) {
    if (!fromCache) {
      releaseKeepsFileName = Internals.context(block).getHFileName() != null;
    }
    // A block that needs no unpacking stays in its read buffer, with checksums and the next header.
    int buffer =
        file.isCompressedOrEncrypted()
            ? serialized(block) - METADATA_BYTES
            : block.getOnDiskSizeWithHeader() + block.headerSize();
    return heap(releaseKeepsFileName ? file : EMPTY_CONTEXT, buffer);
  }

  /** On the heap, for a block that is cached on write or prefetched. */
  static int heapAsInserted(HFileBlock block) {
    boolean onHeapAsItIs = !Internals.isPooled(block) && block.isUnpacked();
    return onHeapAsItIs ? (int) block.heapSize() : heap(Internals.context(block), unpacked(block));
  }

  /** On the heap, for a block that is there already. It too may show what the release keeps. */
  static int heapAsResident(HFileBlock block) {
    if (Internals.context(block).getHFileName() != null) {
      releaseKeepsFileName = true;
    }
    return heapAsInserted(block);
  }

  /** On the heap, within some tens of bytes, for a block of which only this size is known. */
  static int heapOfSerialized(int serialized) {
    return heap(EMPTY_CONTEXT, serialized - METADATA_BYTES);
  }

  static int heap(HFileContext context, int bufferBytes) {
    int buffer = ClassSize.align(bufferBytes + HFileBlock.MULTI_BYTE_BUFFER_HEAP_SIZE);
    return (int) ClassSize.align(OVERHEAD + context.heapSize() + buffer);
  }

  /** Older releases have no public getter for this. */
  private static int unpacked(HFileBlock block) {
    return block.headerSize() + block.getBufferReadOnly().getInt(UNCOMPRESSED_SIZE_POSITION);
  }
}
