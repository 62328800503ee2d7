package bcsim.live;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Scanner;

/** {@code Standalone DIRECTORY [KEY=VALUE]...} is the server, and tells what HBase itself counts. */
public final class Standalone implements Program {
  private final LocalServer server;

  private Standalone(String[] args) throws IOException, InterruptedException {
    server = new LocalServer(Path.of(args[0]), List.of(args).subList(1, args.length));
  }

  public static void main(String[] args) {
    Program.serve(() -> new Standalone(args));
  }

  @Override
  public Object obey(String order, Scanner arguments) throws Exception {
    switch (order) {
      case "port":
      case "zookeeper":
        return server.zooKeeperPort;
      case "alternate":
        return new Alternation(server.blockCache().getStats()::getHitCount)
            .run(arguments.nextInt(), Double.parseDouble(arguments.next()));
      case "threads":
        return Thread.getAllStackTraces().keySet().stream().map(Standalone::describe).toList();
      case "load":
        Dataset.valueOf(arguments.next()).load(server.connection);
        return counters();
      case "load-archive":
        Archive.load(server);
        return counters();
      case "update":
        Dataset.valueOf(arguments.next()).update(server.connection, arguments.nextInt());
        return counters();
      case "rewrite":
        Dataset.valueOf(arguments.next()).rewrite(server.connection, arguments.nextInt());
        return counters();
      case "compact":
        server.majorCompact(Dataset.valueOf(arguments.next()).table);
        return counters();
      case "flush":
        server.flush(Dataset.valueOf(arguments.next()).table);
        return counters();
      case "files":
        return server.files(Dataset.valueOf(arguments.next()).table);
      case "configure":
        arguments.tokens().forEach(server::configure);
        return true;
      case "workload":
        new Workload(server).run();
        return counters();
      case "inspect":
        return Inspection.of(server, arguments.tokens().map(Dataset::valueOf).toList());
      case "read-back":
        return ReadBack.of(server, arguments.tokens().map(Dataset::valueOf).toList());
      case "jmx":
        Statistics.dump(Path.of(arguments.next()));
        return true;
      case "log-statistics":
        Statistics.log(server.blockCache());
        return true;
      case "stop":
        server.stop();
        return true;
      case "counters":
        return counters();
      default:
        throw new IllegalArgumentException(order);
    }
  }

  private Map<String, Long> counters() {
    return Counters.of(server.blockCache());
  }

  private static String describe(Thread thread) {
    ThreadGroup group = thread.getThreadGroup();
    return (group == null ? "ended" : group.getName()) + "/" + thread.getName();
  }
}
