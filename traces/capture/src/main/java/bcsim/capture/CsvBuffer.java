package bcsim.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/**
 * Collects the text of one gzip member. Compressing it is most of the agent's cost, so rows are
 * short: a cell at its column's default is empty, and times stop at milliseconds.
 */
final class CsvBuffer {
  private static final String COLUMNS =
      "time,op,file,offset,size,heap_size,disk_size,type,in_memory,caching,tenant,observed";
  private static final int FULL_BYTES = 256 << 10;
  private static final int MAX_REMEMBERED = 1 << 15;
  private static final byte[] EMPTY = cell("");
  private static final byte[] NO_BLOCK = ",,,,,,,\n".getBytes(UTF_8);
  private static final byte[][] OPS =
      Arrays.stream(Row.Op.values())
          .map(op -> cell(op.name().toLowerCase(Locale.ROOT)))
          .toArray(byte[][]::new);

  private final Map<String, byte[]> cells = new HashMap<>();
  private final Map<String, byte[]> tenantsByFile = new HashMap<>();
  private final long millisAtNanoTimeZero;

  /** Room for the longest number, and the comma after it. */
  private final byte[] digits = cell(Long.toString(Long.MAX_VALUE));

  private byte[] text = new byte[FULL_BYTES + 1024];
  private int length;
  private long lastMillis = -1;
  private byte[] lastTime;

  CsvBuffer(long millisAtNanoTimeZero) {
    this.millisAtNanoTimeZero = millisAtNanoTimeZero;
  }

  /** The member that opens each file. */
  static byte[] header(double sampleRate) throws IOException {
    String rate = BigDecimal.valueOf(sampleRate).stripTrailingZeros().toPlainString();
    String sampling = sampleRate < 1 ? "# sample_rate: " + rate + "\n" : "";
    byte[] header = ("# bcsim-trace: 1\n" + sampling + COLUMNS + "\n").getBytes(UTF_8);
    return gzip(header, header.length);
  }

  boolean isEmpty() {
    return length == 0;
  }

  boolean isFull() {
    return length >= FULL_BYTES;
  }

  byte[] takeMember() throws IOException {
    byte[] member = gzip(text, length);
    length = 0;
    return member;
  }

  void addDropped(long rows) {
    put(("# dropped: " + rows + "\n").getBytes(UTF_8));
  }

  void add(Row row) {
    boolean isRead = row.op == Row.Op.READ;
    boolean hasBlock = isRead || row.op == Row.Op.INSERT;
    putTime(millisAtNanoTimeZero + Math.floorDiv(row.nanoTime, 1_000_000L));
    put(isRead ? EMPTY : OPS[row.op.ordinal()]);
    put(rememberedCell(row.file));
    putNumberIf(hasBlock || row.op == Row.Op.EVICT, row.offset);
    if (!hasBlock) {
      put(NO_BLOCK);
      return;
    }
    putNumberIf(true, row.size);
    putNumberIf(true, row.heapSize);
    putNumberIf(row.diskSize != row.size, row.diskSize);
    put(row.type.equals("DATA") ? EMPTY : rememberedCell(row.type));
    putNumberIf(row.inMemory, 1);
    putNumberIf(isRead && !row.caching, 0);
    put(tenantCell(row));
    putNumberIf(isRead, row.hit ? 1 : 0);
    text[length - 1] = '\n';
  }

  private byte[] rememberedCell(String value) {
    byte[] cell = cells.get(value);
    return cell != null ? cell : remember(cells, value, cell(value));
  }

  private byte[] tenantCell(Row row) {
    if (row.store == null || row.store.table.isEmpty()) {
      return tenantsByFile.getOrDefault(row.file, EMPTY);
    }
    // A clone shares files with its source, so the row's own table comes first.
    byte[] cell = rememberedCell(row.store.table);
    return tenantsByFile.containsKey(row.file) ? cell : remember(tenantsByFile, row.file, cell);
  }

  private static byte[] remember(Map<String, byte[]> memory, String key, byte[] cell) {
    if (memory.size() >= MAX_REMEMBERED) {
      memory.clear();
    }
    memory.put(key, cell);
    return cell;
  }

  /** A text cell with the comma that follows it. */
  private static byte[] cell(String value) {
    boolean plain = value.chars().noneMatch(c -> c == ',' || c == '"' || c < ' ');
    return ((plain ? value : '"' + value.replace("\"", "\"\"") + '"') + ',').getBytes(UTF_8);
  }

  /** Threads reach the buffer a little out of order; the trace's clock still never steps back. */
  private void putTime(long millis) {
    if (millis > lastMillis) {
      lastMillis = millis;
      lastTime = cell(BigDecimal.valueOf(millis, 3).toPlainString());
    }
    put(lastTime);
  }

  /** A cell that holds {@code value} if {@code present}, and is otherwise empty. */
  private void putNumberIf(boolean present, long value) {
    int start = digits.length - 1;
    if (present) {
      do {
        digits[--start] = (byte) ('0' + value % 10);
        value /= 10;
      } while (value > 0);
    }
    put(digits, start);
  }

  private void put(byte[] bytes) {
    put(bytes, 0);
  }

  private void put(byte[] bytes, int start) {
    int count = bytes.length - start;
    if (length + count > text.length) {
      text = Arrays.copyOf(text, length + count);
    }
    System.arraycopy(bytes, start, text, length, count);
    length += count;
  }

  private static byte[] gzip(byte[] text, int length) throws IOException {
    ByteArrayOutputStream member = new ByteArrayOutputStream(length / 4);
    try (GZIPOutputStream gzip = new FastGzip(member)) {
      gzip.write(text, 0, length);
    }
    return member.toByteArray();
  }

  private static final class FastGzip extends GZIPOutputStream {
    FastGzip(ByteArrayOutputStream out) throws IOException {
      super(out, 16 << 10);
      def.setLevel(Deflater.BEST_SPEED);
    }
  }
}
