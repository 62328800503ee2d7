package bcsim.capture;

import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileBlock;

/**
 * Turns the moves of scanners into the ranges that they used. A range begins where a scanner enters
 * a block or seeks within it, and ends with the cell that it is on at its next such move. So nothing
 * is done for each cell. A scanner's number is its identity hash, which needs no memory.
 */
public final class ScannerProbe {
  private ScannerProbe() {}

  /** {@code result} is that of HBase's seek. */
  public static void sought(
      Object scanner, HFile.Reader reader, HFileBlock block, int result, boolean backwards) {
    if (!isSampled(reader, block)) {
      return;
    }
    // HBase stops on the cell before the key. It would not read that one from another block.
    int from =
        result > 0 && !backwards
            ? CellPosition.end(scanner)
            : CellPosition.start(scanner, result == HConstants.INDEX_KEY_MAGIC);
    begin(scanner, from, false);
  }

  /** The scanner is at the start of {@code block}, which is null at the end of the file. */
  public static void entered(Object scanner, HFile.Reader reader, HFileBlock block, boolean stepped) {
    if (isSampled(reader, block)) {
      begin(scanner, 0, stepped);
    }
  }

  /** {@code block} is null if the scanner is in none. */
  public static void leaving(Object scanner, HFile.Reader reader, HFileBlock block) {
    if (!isSampled(reader, block)) {
      return;
    }
    Recorder recorder = Agent.recorder();
    int number = System.identityHashCode(scanner);
    long begun = recorder.ranges.take(number);
    CacheConfig config = Internals.config(reader);
    if (begun != OpenRanges.NONE && Internals.cache(config) != null) {
      Row.Used row = new Row.Used(reader.getName(), Internals.offset(block));
      row.store = recorder.stores.of(config, reader.getPath());
      row.scanner = number;
      row.stepped = OpenRanges.stepped(begun);
      row.from = OpenRanges.from(begun);
      row.size = Math.max(0, CellPosition.end(scanner) - row.from);
      recorder.offer(row);
    }
  }

  private static void begin(Object scanner, int from, boolean stepped) {
    Agent.recorder().ranges.put(System.identityHashCode(scanner), from, stepped);
  }

  private static boolean isSampled(HFile.Reader reader, HFileBlock block) {
    return block != null && Agent.recorder().isSampled(reader.getName(), Internals.offset(block));
  }
}
