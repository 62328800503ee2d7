package differential;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** Native CSV traces, as far as the harness needs them. */
final class TraceFile {
  private static final String HEADER =
      "# bcsim-trace: 2\n"
          + "op,file,offset,size,heap_size,disk_size,type,in_memory,caching,"
          + "cause,untyped,data_blocks,observed\n";

  private TraceFile() {}

  /** Reads a plain file that has all the columns of the golden traces. */
  static List<Access> read(Path path) throws IOException {
    List<Access> trace = new ArrayList<>();
    try (BufferedReader lines = Files.newBufferedReader(path)) {
      String[] columns = lines.readLine().split(",");
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        Map<String, String> row = new HashMap<>();
        String[] cells = line.split(",");
        for (int i = 0; i < cells.length; i++) {
          if (!cells[i].isEmpty()) {
            row.put(columns[i], cells[i]);
          }
        }
        trace.add(access(row));
      }
    }
    return trace;
  }

  /** Writes a gzip file whose `observed` column is the bit of each read's row number. */
  static void write(Path path, List<Access> trace, BitSet hits) throws IOException {
    StringBuilder text = new StringBuilder(HEADER);
    for (int row = 0; row < trace.size(); row++) {
      Access access = trace.get(row);
      Access.Block block = access.block();
      text.append(access.op().column).append(',').append(block.file()).append(',');
      text.append(block.offset()).append(',').append(block.size()).append(',');
      text.append(block.heapSize()).append(',').append(block.diskSize()).append(',');
      text.append(block.type());
      text.append(access.inMemory() ? ",1" : ",0").append(access.caching() ? ",1," : ",0,");
      Access.Details details = access.details();
      text.append(details.cause()).append(details.untyped() ? ",1," : ",,");
      text.append(details.dataBlocks() > 0 ? details.dataBlocks() + "," : ",");
      if (access.op() == Access.Op.READ) {
        text.append(hits.get(row) ? '1' : '0');
      }
      text.append('\n');
    }
    try (OutputStream out = new FastGzip(Files.newOutputStream(path))) {
      out.write(text.toString().getBytes(StandardCharsets.UTF_8));
    }
  }

  private static Access access(Map<String, String> row) {
    String size = row.getOrDefault("size", "0");
    Access.Block block =
        new Access.Block(
            row.get("file"),
            Long.parseLong(row.getOrDefault("offset", "0")),
            Integer.parseInt(size),
            Integer.parseInt(row.getOrDefault("heap_size", size)),
            row.getOrDefault("type", "DATA").toUpperCase(Locale.ROOT));
    return new Access(
        Access.Op.valueOf(row.get("op").toUpperCase(Locale.ROOT)),
        block,
        "1".equals(row.get("in_memory")),
        !"0".equals(row.get("caching")));
  }

  private static final class FastGzip extends GZIPOutputStream {
    FastGzip(OutputStream out) throws IOException {
      super(out, 1 << 16);
      def.setLevel(Deflater.BEST_SPEED);
    }
  }
}
