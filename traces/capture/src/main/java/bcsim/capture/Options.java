package bcsim.capture;

import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What follows the jar's name in {@code -javaagent}. The command has flags for the same. */
public final class Options {
  enum Format {
    CSV,
    CAPTURE
  }

  static final double MIN_SAMPLE_RATE = 0.0001;

  /** An eighth of this, the size of a file, still holds the largest gzip member. */
  private static final long MIN_DISK_BYTES = 4L << 20;

  private static final int MAX_BUFFER_ROWS = 1 << 24;
  private static final Pattern SIZE = Pattern.compile("(\\d{1,6})([mgt])(i?b)?");
  private static final Pattern DURATION =
      Pattern.compile("(\\d{1,6}(?:\\.\\d+)?) ?(s|sec|m|min|h|d)");

  public final Path directory;

  /** How long the binary form records. */
  public final long millis;

  final Format format;
  final long maxDiskBytes;
  final double sampleRate;

  /** Otherwise the binary form lowers the rate until it fits the disk. */
  final boolean rateIsGiven;

  final int bufferRows;

  private Options(Map<String, String> values) {
    String dir = take(values, "dir", "");
    maxDiskBytes = parseDiskBytes(take(values, "max_disk", "1GiB"));
    format = parseFormat(take(values, "format", "csv"));
    if (format == Format.CSV && values.containsKey("duration")) {
      throw new IllegalArgumentException("duration needs format=capture");
    }
    millis = parseMillis(take(values, "duration", "10min"));
    rateIsGiven = values.containsKey("sample");
    sampleRate = parseNumber("sample", take(values, "sample", "1"), MIN_SAMPLE_RATE, 1, "0.0001 to 1");
    String rows = take(values, "buffer", "262144");
    bufferRows = (int) parseNumber("buffer", rows, 2, MAX_BUFFER_ROWS, "2 to " + MAX_BUFFER_ROWS);
    if (!values.isEmpty()) {
      throw new IllegalArgumentException(
          "unknown option "
              + values.keySet()
              + "; use dir, format, duration, max_disk, sample or buffer");
    }
    if (dir.isEmpty()) {
      throw new IllegalArgumentException("no directory; use -javaagent:bcsim-agent.jar=dir=DIR");
    }
    directory = Paths.get(dir).toAbsolutePath();
  }

  /** Throws IllegalArgumentException if a value is wrong. */
  public static Options of(Map<String, String> values) {
    return new Options(new HashMap<>(values));
  }

  static Options parse(String text) {
    Map<String, String> values = new HashMap<>();
    for (String item : text == null ? new String[0] : text.split(",")) {
      if (item.trim().isEmpty()) {
        continue;
      }
      String[] pair = item.split("=", 2);
      if (pair.length < 2) {
        throw new IllegalArgumentException("'" + item + "' is not NAME=VALUE, as in dir=DIR");
      }
      if (values.put(pair[0].trim(), pair[1].trim()) != null) {
        throw new IllegalArgumentException("option " + pair[0] + " is given twice; remove one");
      }
    }
    return new Options(values);
  }

  private static String take(Map<String, String> values, String name, String fallback) {
    String value = values.remove(name);
    return value == null ? fallback : value;
  }

  private static Format parseFormat(String text) {
    if (!text.equals("csv") && !text.equals("capture")) {
      throw invalid("format", text, "csv or capture");
    }
    return Format.valueOf(text.toUpperCase(Locale.ROOT));
  }

  private static long parseMillis(String text) {
    Matcher parts = DURATION.matcher(text.trim().toLowerCase(Locale.ROOT));
    if (parts.matches()) {
      TimeUnit[] units = {TimeUnit.SECONDS, TimeUnit.MINUTES, TimeUnit.HOURS, TimeUnit.DAYS};
      TimeUnit unit = units["smhd".indexOf(parts.group(2).charAt(0))];
      long millis = Math.round(Double.parseDouble(parts.group(1)) * unit.toMillis(1));
      if (millis > 0) {
        return millis;
      }
    }
    throw invalid("duration", text, "a time with its unit, such as 90s, 10min or 2h");
  }

  private static long parseDiskBytes(String text) {
    Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (size.matches()) {
      long bytes = Long.parseLong(size.group(1)) << (20 + 10 * "mgt".indexOf(size.group(2)));
      if (bytes >= MIN_DISK_BYTES) {
        return bytes;
      }
    }
    throw invalid("max_disk", text, "a whole number of MiB, GiB or TiB, at least 4MiB");
  }

  private static double parseNumber(
      String name, String text, double min, double max, String range) {
    double value = text.matches("\\d*\\.?\\d+") ? Double.parseDouble(text) : Double.NaN;
    if (value >= min && value <= max) {
      return value;
    }
    throw invalid(name, text, "a number from " + range);
  }

  private static IllegalArgumentException invalid(String name, String text, String remedy) {
    return new IllegalArgumentException(name + "=" + text + " is not valid; give " + remedy);
  }
}
