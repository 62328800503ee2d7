package bcsim.capture.command;

import bcsim.capture.Status;
import bcsim.capture.Status.Figure;
import bcsim.capture.Status.Phase;
import bcsim.capture.Status.Text;
import bcsim.capture.TraceDirectory;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Locale;

/** All that the command prints: progress on standard error, and the result on standard output. */
final class Report {
  private static final long LOG_EVERY_MILLIS = 30_000;

  /** bcsim needs this much of a cache in the sample, or too few blocks decide the result. */
  private static final long MIN_SAMPLED_CACHE_BYTES = 64L << 20;

  private final long millis;
  private final Path directory;
  private final boolean onTerminal = System.console() != null;

  private String lastLine = "";
  private Phase lastPhase = Phase.ATTACHING;
  private long lastMillis;
  private double lastRate = 1;

  Report(long millis, Path directory) {
    this.millis = millis;
    this.directory = directory;
  }

  void attaching(int pid, boolean continuing) {
    if (continuing) {
      System.err.println(
          directory + " holds an earlier capture. At one sample rate, bcsim replays them in turn.");
    }
    System.err.println("Attaching to process " + pid + ". Ctrl-C ends the capture early.");
  }

  /** A terminal gets one line that is redrawn. A log gets a new one now and then. */
  void progress(Status status) {
    Phase phase = status.phase();
    if (phase == Phase.ATTACHING || phase == Phase.FINISHED) {
      return;
    }
    if (rate(status) < lastRate) {
      lastRate = rate(status);
      endLine();
      System.err.println("Now sampling " + sample(status) + ".");
    }
    String line = phase == Phase.LISTING ? "Listing the cache" : progressLine(status);
    if (onTerminal) {
      System.err.print(format("\r%-" + Math.max(1, lastLine.length()) + "s", line));
      lastLine = line;
    } else if (phase != lastPhase || status.get(Figure.MILLIS) - lastMillis >= LOG_EVERY_MILLIS) {
      System.err.println(line);
      lastPhase = phase;
      lastMillis = status.get(Figure.MILLIS);
    }
  }

  /** Returns whether the capture succeeded. */
  boolean outcome(Status status) {
    endLine();
    String error = status.get(Text.ERROR);
    if (error.isEmpty() && status.phase() != Phase.FINISHED) {
      error = "the server has stopped, or can no longer write to " + directory;
    }
    if (error.isEmpty()) {
      System.out.print(summary(status));
      return true;
    }
    System.err.println("error: " + error);
    if (status.get(Figure.READS) > 0) {
      System.err.println("What was recorded until then can be used: " + nextCommand());
    }
    return false;
  }

  private void endLine() {
    if (!lastLine.isEmpty()) {
      System.err.println();
      lastLine = "";
    }
  }

  private String progressLine(Status status) {
    return format(
        "%s %s of %s: %s, %s written",
        status.phase() == Phase.PAUSED ? "Paused at" : "Recording",
        clock(status.get(Figure.MILLIS)),
        clock(millis),
        reads(status),
        bytes(status.get(Figure.FILE_BYTES)));
  }

  String summary(Status status) {
    StringBuilder text = new StringBuilder();
    text.append(
        format(
            "Captured %s of HBase %s: %s. The hooks are out.%n",
            clock(status.get(Figure.MILLIS)), status.get(Text.RELEASE), reads(status)));
    if (!status.get(Text.ENDED_EARLY).isEmpty()) {
      text.append(format("It ended early, because %s.%n", status.get(Text.ENDED_EARLY)));
    }
    if (status.get(Figure.DROPPED_ROWS) > 0) {
      text.append(
          format(
              "Warning: %,d rows were lost, as the disk fell behind. Raise --buffer, or lower"
                  + " --sample.%n",
              status.get(Figure.DROPPED_ROWS)));
    }
    text.append(
        format(
            "Wrote %s (%s).%n",
            directory.resolve(status.get(Text.FILE)), bytes(status.get(Figure.FILE_BYTES))));
    if (status.get(Figure.READS) == 0) {
      return text + format("With no reads it speaks for no cache. Capture again under load.%n");
    }
    return text + reach(status) + format("%nNext: %s%n", nextCommand());
  }

  private String nextCommand() {
    return "bcsim advise " + TraceDirectory.shellWord(directory);
  }

  /** Which cache sizes the capture can speak for. */
  private static String reach(Status status) {
    long cache = status.get(Figure.CACHE_BYTES);
    String text =
        format(
            "%nThe %s cache held %,d blocks at the start.%n",
            bytes(cache), status.get(Figure.RESIDENTS));
    if (rate(status) < 1) {
      text += format("  All reads were counted. The sample has %s.%n", sample(status));
      if (smallestCache(status) > cache) {
        return text
            + format(
                "  This cache is smaller. For a larger sample, raise --sample or --max-disk, or"
                    + " shorten --duration.%n");
      }
    }
    return text
        + format("  Up to %s: the capture gives hit ratios, with no warm-up.%n", bytes(cache))
        + format(
            "  Larger: it gives a range, since a larger cache would have held blocks that this one"
                + " had lost.%n  A longer capture narrows the range.%n");
  }

  private static String sample(Status status) {
    BigDecimal percent = BigDecimal.valueOf(rate(status)).movePointRight(2).stripTrailingZeros();
    return format(
        "%s%% of the blocks, which speaks for caches from about %s",
        percent.toPlainString(), bytes(smallestCache(status)));
  }

  private static long smallestCache(Status status) {
    return Math.round(MIN_SAMPLED_CACHE_BYTES / rate(status));
  }

  private static double rate(Status status) {
    return Double.parseDouble(status.get(Text.SAMPLE_RATE));
  }

  private static String reads(Status status) {
    long reads = status.get(Figure.READS);
    return reads == 0 ? "no reads" : format("%,d reads, %.2f%% hits", reads, hitPercent(status));
  }

  private static double hitPercent(Status status) {
    return 100.0 * status.get(Figure.HITS) / status.get(Figure.READS);
  }

  private static String clock(long millis) {
    long seconds = millis / 1000;
    return seconds < 3600
        ? format("%d:%02d", seconds / 60, seconds % 60)
        : format("%d:%02d:%02d", seconds / 3600, seconds / 60 % 60, seconds % 60);
  }

  private static String bytes(long count) {
    int unit = Math.max(1, Math.min(4, (63 - Long.numberOfLeadingZeros(count)) / 10));
    return format("%.1f %ciB", count / Math.pow(1024, unit), " KMGT".charAt(unit));
  }

  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
