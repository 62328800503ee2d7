package bcsim.capture.command;

import bcsim.capture.Refusal;
import bcsim.capture.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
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
      description = "How long to record, such as 90s, 10min or 24h. Default: 10min.")
  private String duration;

  @Option(
      names = "--pid",
      paramLabel = "PID",
      description = "The server's process. Default: the only RegionServer on this machine.")
  private Integer pid;

  @Option(
      names = "--sample",
      paramLabel = "SHARE",
      description =
          "The share of blocks to record, from 0.0001 to 1. Default: as many as fit --max-disk.")
  private String sample;

  @Option(
      names = "--max-disk",
      paramLabel = "SIZE",
      description = "How large the file may grow. Default: 1GiB.")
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
    values.put("format", "capture");
    values.put("duration", duration);
    values.put("sample", sample);
    values.put("max_disk", maxDisk);
    values.put("buffer", buffer);
    values.values().removeIf(value -> value == null);
    try {
      return new Request(values);
    } catch (IllegalArgumentException mistake) {
      // The message starts with the option as -javaagent spells it.
      String message = mistake.getMessage().replaceFirst("^max_disk", "max-disk");
      throw new Refusal("--" + message.replaceFirst("=", " "));
    }
  }
}
