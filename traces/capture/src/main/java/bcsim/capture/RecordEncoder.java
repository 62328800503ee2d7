package bcsim.capture;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Turns rows into the records of the binary form, which docs/trace-formats.md specifies.
 *
 * <p>Most reads are of a block that was read a moment ago. The writer and the reader therefore keep
 * the same table of recent blocks, and such a read only names its slot.
 */
final class RecordEncoder {
  private static final int FULL_BYTES = 256 << 10;
  private static final int MAX_REMEMBERED_FILES = 1 << 16;
  private static final int SLOT_BITS = 16;
  private static final int LONGS_PER_SLOT = 3;

  // A row's tag is its Op's ordinal, except for a read and a range. These tags are not rows.
  private static final int FILE = 32;
  private static final int LISTING = 33;
  private static final int DROPPED = 34;
  private static final int WARNING = 35;
  private static final int RATE = 36;
  private static final int STORE = 37;

  // The bits of a range's tag.
  private static final int USED = 64;
  private static final int NAMED = 2;
  private static final int STEPPED = 1;

  // The bits of a read's tag.
  private static final int READ = 128;
  private static final int DESCRIBED = 16;
  private static final int UNTYPED = 8;
  private static final int HIT = 4;
  private static final int NOT_CACHING = 2;
  private static final int IN_MEMORY = 1;

  final Frame frame = new Frame();

  private final Map<String, KnownFile> files = new HashMap<>();
  private final Map<Store, Integer> stores = new HashMap<>();
  private final long[] slots = new long[LONGS_PER_SLOT << SLOT_BITS];
  private final long microsAtNanoTimeZero;
  private int lastFileNumber;
  private long lastMicros;

  // A get's rows come together and are of one file, so most need no lookup.
  private String lastName;
  private KnownFile lastFile;

  /** A table and its clones share files, so a name has a number for each store. */
  private static final class KnownFile {
    final int number;
    final Store store;
    final KnownFile earlier;

    KnownFile(int number, Store store, KnownFile earlier) {
      this.number = number;
      this.store = store;
      this.earlier = earlier;
    }
  }

  RecordEncoder() {
    this(System.currentTimeMillis() * 1000 - System.nanoTime() / 1000);
  }

  RecordEncoder(long microsAtNanoTimeZero) {
    this.microsAtNanoTimeZero = microsAtNanoTimeZero;
  }

  boolean isFull() {
    return frame.size() >= FULL_BYTES;
  }

  /** The resident rows that follow are all that the cache holds. */
  void beginListing(long nanoTime) {
    frame.putByte(LISTING);
    putTime(nanoTime);
  }

  void addDropped(long rows) {
    frame.putByte(DROPPED);
    frame.putNumber(rows);
  }

  void addWarning(String text) {
    frame.putByte(WARNING);
    frame.putText(text);
  }

  void addRate(double rate) {
    frame.putByte(RATE);
    frame.putRate(rate);
  }

  /** Returns the record's size. */
  int addTotals(long nanoTime, List<ReadCounts.Gain> gains) {
    // A store's record must come before the one that uses its number.
    gains.forEach(gain -> storeNumber(gain.store));
    int start = frame.size();
    frame.putByte(Row.Op.TOTALS.ordinal());
    putTime(nanoTime);
    frame.putNumber(gains.size());
    for (ReadCounts.Gain gain : gains) {
      frame.putNumber(storeNumber(gain.store));
      frame.putByte(gain.kind);
      frame.putNumber(gain.hits + gain.misses);
      frame.putNumber(gain.misses);
      frame.putNumber(gain.bytes);
    }
    return frame.size() - start;
  }

  void addMemStore(long nanoTime, MemStoreUse use) {
    frame.putByte(Row.Op.MEMSTORE.ordinal());
    putTime(nanoTime);
    putUse(use);
  }

  void addAge(Row.Open row, long seconds) {
    int file = fileNumber(row);
    frame.putByte(Row.Op.AGE.ordinal());
    frame.putNumber(file);
    frame.putNumber(seconds);
  }

  void add(Row row) {
    if (row.op == Row.Op.READ) {
      addRead(row, fileNumber(row));
    } else if (row.op == Row.Op.USED) {
      addUsed((Row.Used) row, fileNumber(row));
    } else if (row.op == Row.Op.FLUSH) {
      addFlush((Row.Flush) row, storeNumber(row.store));
    } else {
      addOther(row, fileNumber(row));
    }
  }

  private void addOther(Row row, int file) {
    frame.putByte(row.op.ordinal());
    if (row instanceof Row.Resident) {
      Row.Resident resident = (Row.Resident) row;
      frame.putByte(resident.tier);
      frame.putByte(resident.priority);
      frame.putNumber(resident.lastUse);
      putBlock(row, file);
      return;
    }
    putTime(row.nanoTime);
    frame.putByte(row.cause.ordinal());
    frame.putByte(row.inMemory ? 1 : 0);
    if (row.op == Row.Op.INSERT || row.op == Row.Op.WRITTEN) {
      putBlock(row, file);
      return;
    }
    frame.putNumber(file);
    if (row.op == Row.Op.EVICT) {
      frame.putNumber(row.offset);
    } else if (row instanceof Row.FileEvent) {
      frame.putNumber(((Row.FileEvent) row).dataBlocks);
      frame.putNumber(((Row.FileEvent) row).totalBytes);
    }
  }

  private void addRead(Row row, int file) {
    int slot = slotOf(row, file);
    boolean described = !remember(slot, row, file);
    frame.putByte(
        READ
            | (described ? DESCRIBED : 0)
            | (row.untyped ? UNTYPED : 0)
            | (row.hit ? HIT : 0)
            | (row.caching ? 0 : NOT_CACHING)
            | (row.inMemory ? IN_MEMORY : 0));
    putTime(row.nanoTime);
    putSlot(slot);
    if (described) {
      putBlock(row, file);
    }
  }

  private void addUsed(Row.Used row, int file) {
    int slot = slotOf(row, file);
    int at = LONGS_PER_SLOT * slot;
    boolean inSlot = slots[at] == row.offset && slots[at + 1] >>> 32 == file;
    frame.putByte(USED | (inSlot ? 0 : NAMED) | (row.stepped ? STEPPED : 0));
    if (inSlot) {
      putSlot(slot);
    } else {
      frame.putNumber(file);
      frame.putNumber(row.offset);
    }
    frame.putNumber(row.scanner);
    frame.putNumber(row.from);
    frame.putNumber(row.size);
  }

  private void addFlush(Row.Flush row, int store) {
    frame.putByte(row.op.ordinal());
    putTime(row.nanoTime);
    frame.putByte(row.cause.ordinal());
    frame.putNumber(store);
    putUse(row.use);
  }

  private void putUse(MemStoreUse use) {
    frame.putNumber(use.data);
    frame.putNumber(use.heap);
    frame.putNumber(use.offHeap);
  }

  private static int slotOf(Row row, int file) {
    return (int) ((row.offset + ((long) file << 40)) * 0x9E3779B97F4A7C15L >>> -SLOT_BITS);
  }

  private void putSlot(int slot) {
    frame.putByte(slot);
    frame.putByte(slot >> 8);
  }

  /** Returns whether the slot held this block already. A block's type never changes. */
  private boolean remember(int slot, Row row, int file) {
    int at = LONGS_PER_SLOT * slot;
    long fileAndSize = (long) file << 32 | row.size;
    long otherSizes = (long) row.heapSize << 32 | row.diskSize;
    if (slots[at] == row.offset && slots[at + 1] == fileAndSize && slots[at + 2] == otherSizes) {
      return true;
    }
    slots[at] = row.offset;
    slots[at + 1] = fileAndSize;
    slots[at + 2] = otherSizes;
    return false;
  }

  private void putBlock(Row row, int file) {
    frame.putNumber(file);
    frame.putNumber(row.offset);
    frame.putByte(typeCode(row.type));
    frame.putNumber(row.size);
    frame.putSigned((long) row.heapSize - row.size);
    frame.putSigned((long) row.diskSize - row.size);
  }

  /** Threads reach the buffer a little out of order; the trace's clock still never steps back. */
  private void putTime(long nanoTime) {
    long step = Math.max(0, microsAtNanoTimeZero + nanoTime / 1000 - lastMicros);
    lastMicros += step;
    frame.putNumber(step);
  }

  /** Numbers start at 1. A file gets a new one if it was forgotten, and for each of its stores. */
  private int fileNumber(Row row) {
    if (row.file != lastName || row.store != lastFile.store) {
      lastFile = knownFile(row);
      lastName = row.file;
    }
    return lastFile.number;
  }

  private KnownFile knownFile(Row row) {
    for (KnownFile known = files.get(row.file); known != null; known = known.earlier) {
      if (row.store == null || row.store.equals(known.store)) {
        return known;
      }
    }
    if (++lastFileNumber % MAX_REMEMBERED_FILES == 0) {
      files.clear();
    }
    files.put(row.file, new KnownFile(lastFileNumber, row.store, files.get(row.file)));
    frame.putByte(FILE);
    frame.putText(row.file);
    frame.putText(row.store == null ? "" : row.store.table);
    frame.putText(row.store == null ? "" : row.store.family);
    return files.get(row.file);
  }

  private int storeNumber(Store store) {
    if (store.table.isEmpty()) {
      return 0;
    }
    if (stores.putIfAbsent(store, stores.size() + 1) == null) {
      frame.putByte(STORE);
      frame.putText(store.table);
      frame.putText(store.family);
    }
    return stores.get(store);
  }

  /** The values of BlockType in traces/access.hpp. */
  private static int typeCode(String type) {
    switch (type) {
      case "DATA":
        return 0;
      case "ENCODED_DATA":
        return 4;
      case "LEAF_INDEX":
        return 5;
      case "INTERMEDIATE_INDEX":
        return 9;
      case "ROOT_INDEX":
        return 13;
      case "INDEX_V1":
        return 17;
      case "BLOOM_CHUNK":
        return 6;
      case "GENERAL_BLOOM_META":
        return 10;
      case "DELETE_FAMILY_BLOOM_META":
        return 14;
      case "META":
        return 3;
      case "FILE_INFO":
        return 7;
      case "TRAILER":
        return 11;
      default:
        throw new IllegalArgumentException("unknown block type " + type);
    }
  }
}
