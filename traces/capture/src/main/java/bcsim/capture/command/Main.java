package bcsim.capture.command;

import bcsim.capture.Refusal;
import bcsim.capture.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command. It runs in a JVM of its own, which has none of HBase's classes. */
@Command(
    name = "java -jar bcsim-agent.jar",
    description =
        "Captures the block cache of a running HBase RegionServer for bcsim. Run it on the"
            + " server's machine, as the server's user. Ctrl-C ends the capture early.",
    sortOptions = false)
public final class Main implements Callable<Integer> {
  private static final Pattern DURATION =
      Pattern.compile("(\\d{1,6}(?:\\.\\d+)?) ?(s|sec|m|min|h|d)");

  /** Tests name a directory that shows only their own processes. */
  private static final Path PROCESSES = Paths.get(System.getProperty("bcsim.processes", "/proc"));

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "DIR",
      description = "Where the capture goes, on a local disk. Created if missing.")
  private Path directory;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "How long to record, such as 90s, 10min or 2h. Default: 10min.")
  private String duration = "10min";

  @Option(
      names = "--pid",
      paramLabel = "PID",
      description = "The server's process. Default: the only RegionServer on this machine.")
  private Integer pid;

  @Option(
      names = "--sample",
      paramLabel = "SHARE",
      description = "The share of blocks to record, from 0.0001 to 1. Default: 1.")
  private String sample;

  @Option(
      names = "--max-disk",
      paramLabel = "SIZE",
      description = "Stop early when the file is this large. Default: 1GiB.")
  private String maxDisk;

  @Option(
      names = "--buffer",
      paramLabel = "ROWS",
      description = "Rows that may wait in the server's heap to be written. Default: 262144.")
  private String buffer;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Print this help.")
  private boolean help;

  private Main() {}

  public static void main(String[] arguments) {
    System.exit(new CommandLine(new Main()).setExpandAtFiles(false).execute(arguments));
  }

  @Override
  public Integer call() throws InterruptedException {
    try {
      Request request = request();
      ServerProcess server =
          pid != null ? ServerProcess.withId(PROCESSES, pid) : ServerProcess.find(PROCESSES);
      return new Capture(server, request, directory).run();
    } catch (Refusal refusal) {
      System.err.println("error: " + refusal.getMessage());
    } catch (IOException fault) {
      System.err.println("error: " + fault);
    }
    return CommandLine.ExitCode.USAGE;
  }

  private Request request() {
    Map<String, String> values = new HashMap<>();
    values.put("dir", directory.toAbsolutePath().normalize().toString());
    values.put("sample", sample);
    values.put("max_disk", maxDisk);
    values.put("buffer", buffer);
    values.values().removeIf(value -> value == null);
    try {
      return new Request(values, parseMillis(duration));
    } catch (IllegalArgumentException mistake) {
      // The message starts with the option as -javaagent spells it.
      String message = mistake.getMessage().replaceFirst("^max_disk", "max-disk");
      throw new Refusal("--" + message.replaceFirst("=", " "));
    }
  }

  static long parseMillis(String text) {
    Matcher parts = DURATION.matcher(text.trim().toLowerCase(Locale.ROOT));
    if (parts.matches()) {
      TimeUnit[] units = {TimeUnit.SECONDS, TimeUnit.MINUTES, TimeUnit.HOURS, TimeUnit.DAYS};
      TimeUnit unit = units["smhd".indexOf(parts.group(2).charAt(0))];
      long millis = Math.round(Double.parseDouble(parts.group(1)) * unit.toMillis(1));
      if (millis > 0) {
        return millis;
      }
    }
    throw new Refusal(
        "--duration " + text + " is not valid; give a time with its unit, such as 90s, 10min or 2h");
  }
}
