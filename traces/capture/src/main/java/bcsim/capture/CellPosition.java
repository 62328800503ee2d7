package bcsim.capture;

import java.lang.invoke.MethodHandle;
import org.apache.hadoop.hbase.io.encoding.DataBlockEncoding;
import org.apache.hadoop.hbase.nio.ByteBuff;

/** Tells where a scanner's cell lies in its block, after the header. It reads none of the cell. */
final class CellPosition {
  private static final MethodHandle PLAIN_BUFFER = Member.PLAIN_BUFFER.getter(Object.class);
  private static final MethodHandle PLAIN_SIZE = Member.PLAIN_CELL_SIZE.getter(long.class);
  private static final MethodHandle SEEKER = Member.SEEKER.getter(Object.class);
  private static final MethodHandle DELTA_CELL = Member.DELTA_CELL.getter(Object.class);
  private static final MethodHandle DELTA_VALUE = Member.DELTA_CELL_VALUE.getter(long.class);
  private static final MethodHandle DELTA_END = Member.DELTA_CELL_END.getter(long.class);
  private static final MethodHandle INDEXED_CELL = Member.INDEXED_CELL.getter(Object.class);
  private static final MethodHandle INDEXED_START = Member.INDEXED_CELL_START.getter(long.class);
  private static final MethodHandle INDEXED_END = Member.INDEXED_CELL_END.getter(long.class);
  private static final Class<?> ENCODED_SCANNER = Member.SEEKER.owner();
  private static final Class<?> INDEXED_SEEKER = Member.INDEXED_CELL.owner();

  private CellPosition() {}

  /**
   * A cell that is encoded as a difference tells only where its value starts. But if a seek found
   * it {@code afterKey}, it is the block's first.
   */
  static int start(Object scanner, boolean afterKey) {
    if (!ENCODED_SCANNER.isInstance(scanner)) {
      return ((ByteBuff) Handles.object(PLAIN_BUFFER, scanner)).position();
    }
    Object seeker = Handles.object(SEEKER, scanner);
    if (INDEXED_SEEKER.isInstance(seeker)) {
      return inBlock(Handles.number(INDEXED_START, Handles.object(INDEXED_CELL, seeker)));
    }
    return afterKey ? 0 : inBlock(Handles.number(DELTA_VALUE, Handles.object(DELTA_CELL, seeker)));
  }

  static int end(Object scanner) {
    if (!ENCODED_SCANNER.isInstance(scanner)) {
      ByteBuff buffer = (ByteBuff) Handles.object(PLAIN_BUFFER, scanner);
      // A scanner that has passed the last cell still has that cell's size.
      return (int) Math.min(buffer.limit(), buffer.position() + Handles.number(PLAIN_SIZE, scanner));
    }
    Object seeker = Handles.object(SEEKER, scanner);
    return inBlock(
        INDEXED_SEEKER.isInstance(seeker)
            ? Handles.number(INDEXED_END, Handles.object(INDEXED_CELL, seeker))
            : Handles.number(DELTA_END, Handles.object(DELTA_CELL, seeker)));
  }

  /** A seeker is given what follows the encoding's number. */
  private static int inBlock(long position) {
    return (int) position + DataBlockEncoding.ID_SIZE;
  }
}
