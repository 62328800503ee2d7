package bcsim.capture;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toList;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** Reads back what the agent wrote: CSV with the JDK's gzip reader, and the rest with bcsim. */
final class Traces {
  private Traces() {}

  static List<Path> files(Path directory) throws IOException {
    try (Stream<Path> all = Files.list(directory)) {
      return all.filter(path -> path.toString().contains(".csv.gz")).sorted().collect(toList());
    }
  }

  static List<String> lines(byte[] gzip) throws IOException {
    GZIPInputStream text = new GZIPInputStream(new ByteArrayInputStream(gzip));
    try (BufferedReader reader = new BufferedReader(new InputStreamReader(text, UTF_8))) {
      return reader.lines().collect(toList());
    }
  }

  static List<String> lines(Path directory) throws IOException {
    List<String> lines = new ArrayList<>();
    for (Path file : files(directory)) {
      lines.addAll(lines(Files.readAllBytes(file)));
    }
    return lines;
  }

  /** The lines of the native CSV that $BCSIM, or else build/bcsim, makes of a capture. */
  static List<String> converted(Path capture) throws Exception {
    String bcsim = System.getenv().getOrDefault("BCSIM", "../../build/bcsim");
    Process convert =
        new ProcessBuilder(bcsim, "convert", capture.toString(), "-o", "-")
            .redirectError(ProcessBuilder.Redirect.to(capture.resolveSibling("bcsim.err").toFile()))
            .start();
    try (BufferedReader reader =
        new BufferedReader(new InputStreamReader(convert.getInputStream(), UTF_8))) {
      List<String> lines = reader.lines().collect(toList());
      if (convert.waitFor() != 0) {
        throw new AssertionError(Files.readAllLines(capture.resolveSibling("bcsim.err")));
      }
      return lines;
    }
  }

  static List<Map<String, String>> rows(Path directory) throws IOException {
    return rows(lines(directory));
  }

  /** Each row's cells by column name. */
  static List<Map<String, String>> rows(List<String> lines) {
    List<Map<String, String>> rows = new ArrayList<>();
    String[] columns = {};
    for (String line : lines) {
      String[] cells = line.split(",", -1);
      if (line.startsWith("time,")) {
        columns = cells;
      } else if (!line.startsWith("#")) {
        if (cells.length != columns.length) {
          throw new AssertionError("wrong number of cells: " + line);
        }
        Map<String, String> row = new HashMap<>();
        for (int i = 0; i < cells.length; i++) {
          row.put(columns[i], cells[i]);
        }
        rows.add(row);
      }
    }
    return rows;
  }

  static List<String> column(List<Map<String, String>> rows, String name) {
    return rows.stream().map(row -> row.get(name)).collect(toList());
  }

  /** The limit is only there to end a test that would hang. */
  static void await(Callable<Boolean> condition) throws Exception {
    for (int tries = 0; !condition.call(); tries++) {
      if (tries == 6000) {
        throw new AssertionError("gave up waiting");
      }
      Thread.sleep(20);
    }
  }
}
