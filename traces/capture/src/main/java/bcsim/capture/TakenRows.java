package bcsim.capture;

import java.util.Queue;

/**
 * The next few rows of the buffer, on the writer's side. Rows lie far apart in the heap, and waiting
 * for each in turn would be most of the writer's work. Read together, they arrive together.
 */
final class TakenRows {
  private static final int AT_ONCE = 64;

  private Row[] rows = new Row[0];
  private int next;

  /** Means nothing, but keeps the JIT compiler from dropping the reads. */
  long sum;

  Row poll(Queue<Row> buffer) {
    if (next == rows.length || rows[next] == null) {
      take(buffer);
    }
    Row row = rows[next];
    next += row == null ? 0 : 1;
    return row;
  }

  private void take(Queue<Row> buffer) {
    // A new array, as each store into an old one would cost the collector's barrier.
    Row[] taken = new Row[AT_ONCE];
    int count = 0;
    while (count < AT_ONCE && (taken[count] = buffer.poll()) != null) {
      count++;
    }
    long read = 0;
    for (int i = 0; i < count; i++) {
      // These two lie at either end of a row, which may span two cache lines.
      read += taken[i].size + taken[i].cause.ordinal();
    }
    sum = read;
    rows = taken;
    next = 0;
  }
}
