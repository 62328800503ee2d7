package bcsim.capture;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Arrays.asList;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;

/** A JVM that a test started. What it prints goes to files in its home directory. */
final class Jvm {
  static final Path AGENT = Paths.get("target/bcsim-agent.jar").toAbsolutePath();

  final Process process;
  private final Path home;

  /** Starts JVMs, and ends those that are left. */
  static final class Group {
    private final List<Jvm> started = new ArrayList<>();

    Jvm plain(Path home, List<String> arguments) throws IOException {
      started.add(new Jvm(home, arguments));
      return started.get(started.size() - 1);
    }

    Jvm withHBase(Path home, List<String> arguments) throws IOException {
      List<String> all = new ArrayList<>();
      all.add("--add-opens=java.base/java.nio=ALL-UNNAMED");
      all.add("--add-opens=java.base/sun.nio.ch=ALL-UNNAMED");
      all.add("-Djava.net.preferIPv4Stack=true");
      all.addAll(asList("-cp", classPathWithoutAgent()));
      all.addAll(arguments);
      return plain(home, all);
    }

    void endAll() throws InterruptedException {
      for (Jvm jvm : started) {
        jvm.process.destroyForcibly().waitFor();
      }
    }
  }

  private Jvm(Path home, List<String> arguments) throws IOException {
    this.home = home;
    List<String> command = new ArrayList<>();
    command.add(Paths.get(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(asList("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    command.addAll(arguments);
    process =
        new ProcessBuilder(command)
            .directory(home.toFile())
            .redirectOutput(home.resolve("out").toFile())
            .redirectError(home.resolve("err").toFile())
            .start();
  }

  Jvm succeed() throws Exception {
    return exitWith(0);
  }

  Jvm exitWith(int code) throws Exception {
    assertEquals(code, process.waitFor(), errors());
    return this;
  }

  String output() throws IOException {
    return new String(Files.readAllBytes(home.resolve("out")), UTF_8);
  }

  String errors() throws IOException {
    return new String(Files.readAllBytes(home.resolve("err")), UTF_8);
  }

  /** The value of the last line {@code name=value} of its output, or null. */
  String said(String name) throws IOException {
    Properties said = new Properties();
    said.load(new StringReader(output()));
    return said.getProperty(name);
  }

  /** A real server has the agent's classes only once the jar is attached. */
  private static String classPathWithoutAgent() {
    List<String> entries = new ArrayList<>(asList(System.getProperty("java.class.path").split(":")));
    entries.removeIf(entry -> entry.endsWith("bcsim-agent.jar") || entry.endsWith("target/classes"));
    return String.join(":", entries);
  }
}
