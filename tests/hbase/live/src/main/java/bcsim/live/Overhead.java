package bcsim.live;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.hbase.io.hfile.CacheStats;

/**
 * {@code Overhead DIRECTORY TRACE_DIRECTORY PAIRS} serves fully cached gets with the agent paused
 * and recording by turns, and prints each round's CPU time as a line of JSON. Both rounds of a pair
 * share a JVM, its compiled code and nearly a moment, so most noise cancels. The JIT compiler's
 * threads are left out: their bursts dwarf the effect, and end on a server that has run for long.
 */
public final class Overhead {
  private record Load(int gets, int perRequest) {}

  private static final List<Load> LOADS = List.of(new Load(2000, 1), new Load(10_000, 100));
  private static final int WARM_UP_PAIRS = 15;

  /** Two of the agent's polls: it has seen the pause file change, and has emptied its buffer. */
  private static final int SETTLE_MILLIS = 110;

  private final LocalServer server;
  private final Path pauseFile;
  private final Process client;

  private Overhead(Path directory, Path traces) throws IOException, InterruptedException {
    server = new LocalServer(directory, List.of());
    pauseFile = traces.resolve(".pause");
    Dataset.USERS.load(server.connection);
    String classPath = System.getProperty("java.class.path");
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    client =
        new ProcessBuilder(
                java, "-cp", classPath, GetClient.class.getName(), "" + server.zooKeeperPort)
            .redirectError(Redirect.INHERIT)
            .start();
  }

  public static void main(String[] args) {
    Program.runAndExit(
        () -> new Overhead(Path.of(args[0]), Path.of(args[1])).run(Integer.parseInt(args[2])));
  }

  private void run(int pairs) throws IOException, InterruptedException {
    for (int pair = -WARM_UP_PAIRS; pair < pairs; pair++) {
      for (Load load : LOADS) {
        boolean recordingFirst = pair % 2 == 0;
        for (boolean recording : List.of(recordingFirst, !recordingFirst)) {
          String result = round(load, recording);
          if (pair >= 0) {
            System.out.println(result);
          }
        }
      }
    }
  }

  private String round(Load load, boolean recording) throws IOException, InterruptedException {
    setPaused(!recording);
    CacheStats stats = server.blockCache().getStats();
    long hits = stats.getHitCount();
    long misses = stats.getMissCount();
    CpuTimes before = CpuTimes.now();
    client.outputWriter().write(load.gets() + " " + load.perRequest() + "\n");
    client.outputWriter().flush();
    if (client.inputReader().readLine() == null) {
      throw new IOException("the client failed");
    }
    // Pausing makes the agent write out its rows, within the time that is measured.
    setPaused(true);
    CpuTimes after = CpuTimes.now();
    return String.format(
        "{\"per_request\": %d, \"recording\": %d, \"gets\": %d, \"cpu_nanos\": %d,"
            + " \"writer_nanos\": %d, \"hits\": %d, \"misses\": %d}",
        load.perRequest(),
        recording ? 1 : 0,
        load.gets(),
        after.nanosSince(before, thread -> !thread.matches("C[12] Compiler.*|Sweeper.*")),
        after.nanosSince(before, "bcsim-capture"::equals),
        stats.getHitCount() - hits,
        stats.getMissCount() - misses);
  }

  private void setPaused(boolean paused) throws IOException, InterruptedException {
    if (paused) {
      Files.write(pauseFile, new byte[0]);
    } else {
      Files.deleteIfExists(pauseFile);
    }
    Thread.sleep(SETTLE_MILLIS);
  }
}
