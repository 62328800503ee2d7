package bcsim.capture.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import bcsim.capture.Refusal;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/**
 * A process, as Linux's /proc shows it. Attaching sends SIGQUIT, which ends most processes that are
 * not a JVM, so everything that can be checked from outside is checked first.
 */
final class ServerProcess {
  private static final String HBASE = "org.apache.hadoop.hbase.";
  private static final long SIGQUIT_BIT = 1 << 2;

  final int pid;
  private final Path home;
  private final List<String> arguments;

  private ServerProcess(Path processes, int pid) throws IOException {
    this.pid = pid;
    home = processes.resolve(Integer.toString(pid));
    byte[] commandLine = Files.readAllBytes(home.resolve("cmdline"));
    arguments = Arrays.asList(new String(commandLine, ISO_8859_1).split("\0", -1));
  }

  /** The machine's only RegionServer. */
  static ServerProcess find(Path processes) throws IOException {
    requireLinux(processes);
    List<ServerProcess> all = list(processes);
    List<ServerProcess> servers = select(all, ServerProcess::isRegionServer);
    if (servers.size() > 1) {
      throw new Refusal(
          "several RegionServers run on this machine; choose one with " + choices(servers));
    }
    if (servers.isEmpty()) {
      List<ServerProcess> masters = select(all, ServerProcess::isMaster);
      throw new Refusal(
          "no RegionServer runs on this machine; "
              + (masters.isEmpty()
                  ? "run the command where one does, or give its process with --pid"
                  : "a standalone HBase has one inside its master: " + choices(masters)));
    }
    return servers.get(0);
  }

  static ServerProcess withId(Path processes, int pid) throws IOException {
    requireLinux(processes);
    if (!Files.isDirectory(processes.resolve(Integer.toString(pid)))) {
      throw new Refusal("there is no process " + pid + ", or it is hidden from this user");
    }
    return new ServerProcess(processes, pid);
  }

  /** Throws a {@link Refusal} unless this command may signal the process and attach to it. */
  void requireAttachable() throws IOException {
    if (!isJava() || !status(home, "Tgid")[0].equals(Integer.toString(pid))) {
      throw new Refusal("process " + pid + " is not a JVM; give the RegionServer's own process");
    }
    // Root could attach too, but would make a directory that the server cannot write to.
    Path self = home.resolveSibling("self");
    if (!status(home, "Uid")[1].equals(status(self, "Uid")[1])) {
      String owner = Files.getOwner(home).getName();
      throw new Refusal(
          String.format(
              "process %d belongs to the user %s; run the command as that user: sudo -u %s java ...",
              pid, owner, owner));
    }
    if (!isRegionServer() && !isMaster()) {
      throw new Refusal("process " + pid + " is a JVM, but not an HBase server");
    }
    if (arguments.contains("-XX:+DisableAttachMechanism")
        || arguments.contains("-XX:-EnableDynamicAgentLoading")) {
      throw new Refusal("the server's JVM options forbid attaching; use -javaagent instead");
    }
    if (arguments.stream().anyMatch(word -> word.matches("-javaagent:[^=]*bcsim-agent.*"))) {
      throw new Refusal(
          "the server was started with bcsim's -javaagent, which stays until a restart; use that");
    }
    // A JVM with -Xrs has no handler, but listens from its start and is sent no signal.
    boolean handlesSignal = (Long.parseUnsignedLong(status(home, "SigCgt")[0], 16) & SIGQUIT_BIT) != 0;
    if (!handlesSignal && !Files.exists(home.resolve("root/tmp/.java_pid" + pid))) {
      throw new Refusal("process " + pid + " is not ready to be attached to; try again shortly");
    }
  }

  /** A server in a container, or with a private /tmp, has other files under the same names. */
  void requireSees(Path file) throws IOException {
    Path theirs = home.resolve("root" + file.toRealPath());
    if (!Files.exists(theirs) || !Files.isSameFile(file, theirs)) {
      throw new Refusal(
          "the server cannot see " + file + "; use a path that it can, or run this in its container");
    }
  }

  private boolean isJava() {
    return arguments.get(0).matches("(.*/)?java");
  }

  private boolean isRegionServer() {
    return runs("regionserver", "regionserver.HRegionServer");
  }

  private boolean isMaster() {
    return runs("master", "master.HMaster");
  }

  /** bin/hbase passes both signs. Old kernels show only the start of a long command line. */
  private boolean runs(String role, String mainClass) {
    return isJava()
        && !Collections.disjoint(arguments, Arrays.asList("-Dproc_" + role, HBASE + mainClass));
  }

  private static void requireLinux(Path processes) {
    if (!Files.isDirectory(processes.resolve("self"))) {
      throw new Refusal("this command needs Linux's /proc; elsewhere, use -javaagent");
    }
  }

  private static List<ServerProcess> list(Path processes) throws IOException {
    List<ServerProcess> all = new ArrayList<>();
    try (DirectoryStream<Path> homes = Files.newDirectoryStream(processes, "[0-9]*")) {
      for (Path home : homes) {
        try {
          all.add(new ServerProcess(processes, Integer.parseInt(home.getFileName().toString())));
        } catch (IOException e) {
          // The process has ended, or is hidden from this user.
        }
      }
    }
    all.sort(Comparator.comparingInt(process -> process.pid));
    return all;
  }

  private static List<ServerProcess> select(List<ServerProcess> all, Predicate<ServerProcess> test) {
    return all.stream().filter(test).collect(toList());
  }

  private static String choices(List<ServerProcess> servers) {
    return servers.stream().map(server -> "--pid " + server.pid).collect(joining(" or "));
  }

  /** The words of one line of a process's status file. */
  private static String[] status(Path home, String name) throws IOException {
    for (String line : Files.readAllLines(home.resolve("status"), ISO_8859_1)) {
      if (line.startsWith(name + ":")) {
        return line.substring(name.length() + 1).trim().split("\\s+");
      }
    }
    throw new IOException(home.resolve("status") + " has no line " + name);
  }
}
