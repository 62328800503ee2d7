package bcsim.capture.command;

import bcsim.capture.Status;
import bcsim.capture.Status.Figure;
import bcsim.capture.Status.Phase;
import bcsim.capture.Status.Text;
import bcsim.capture.TraceDirectory;
import java.nio.file.Path;
import java.util.Locale;

/** All that the command prints: progress on standard error, and the result on standard output. */
final class Report {
  private static final long LOG_EVERY_MILLIS = 30_000;

  private final long millis;
  private final Path directory;
  private final boolean onTerminal = System.console() != null;

  private String lastLine = "";
  private Phase lastPhase = Phase.ATTACHING;
  private long lastMillis;

  Report(long millis, Path directory) {
    this.millis = millis;
    this.directory = directory;
  }

  void attaching(int pid, boolean continuing) {
    if (continuing) {
      System.err.println(directory + " holds an earlier capture; bcsim will replay one, then the other.");
    }
    System.err.println("Attaching to process " + pid + ". Ctrl-C ends the capture early.");
  }

  /** A terminal gets one line that is redrawn. A log gets a new one now and then. */
  void progress(Status status) {
    Phase phase = status.phase();
    if (phase == Phase.ATTACHING || phase == Phase.FINISHED) {
      return;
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
    if (!lastLine.isEmpty()) {
      System.err.println();
    }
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

  private String progressLine(Status status) {
    return format(
        "%s %s of %s: %s, %s written",
        status.phase() == Phase.PAUSED ? "Paused at" : "Recording",
        clock(status.get(Figure.MILLIS)),
        clock(millis),
        reads(status),
        bytes(status.get(Figure.FILE_BYTES)));
  }

  private String summary(Status status) {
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
              "Warning: %,d rows were lost, as the disk fell behind. Raise --buffer, or use --sample.%n",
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
    long seen = status.get(Figure.FOOTPRINT_BYTES);
    double missPercent = 100 - hitPercent(status);
    String text =
        format(
                "%nThe %s cache held %,d blocks (%s) at the start. About %s of blocks were seen in all.%n",
                bytes(cache),
                status.get(Figure.RESIDENTS),
                bytes(status.get(Figure.RESIDENT_BYTES)),
                bytes(seen))
            + format("  Up to %s: the capture gives hit ratios, with no warm-up.%n", bytes(cache))
            + format(
                "  Larger: it gives a range, at most %.1f points wide, since a larger cache would have"
                    + " held%n  blocks that this one had lost. A longer capture narrows the range.%n",
                missPercent);
    if (seen > cache) {
      text += format("  Above about %s: all sizes replay alike, as none fills.%n", bytes(seen));
    }
    return text;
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
