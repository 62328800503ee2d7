package bcsim.capture.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import bcsim.capture.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** On a made-up /proc, so that no real process is ever looked at. */
class ServerProcessTest {
  private static final String SERVER = "org.apache.hadoop.hbase.regionserver.HRegionServer";
  private static final int USER = 1000;
  private static final String JVM_SIGNALS = "2000000101005ccf";

  @TempDir Path processes;

  @BeforeEach
  void addTheCommand() throws IOException {
    add("self", "java -jar bcsim-agent.jar", USER, JVM_SIGNALS);
  }

  private void add(String pid, String commandLine, int user, String signals) throws IOException {
    Path home = Files.createDirectory(processes.resolve(pid));
    Files.write(home.resolve("cmdline"), (commandLine + " ").replace(' ', '\0').getBytes(UTF_8));
    String status = "Tgid:\t%s\nUid:\t0\t%d\t0\t0\nSigCgt:\t%s\n";
    Files.write(home.resolve("status"), String.format(status, pid, user, signals).getBytes(UTF_8));
  }

  private void add(int pid, String commandLine) throws IOException {
    add("" + pid, commandLine, USER, JVM_SIGNALS);
  }

  private static void assertRefused(String reason, Executable action) {
    String message = assertThrows(Refusal.class, action).getMessage();
    assertTrue(message.contains(reason), message);
  }

  @Test
  void findsTheServerAmongItsWrappersAndNeighbours() throws IOException {
    add(2, "");
    add(10, "bash /opt/hbase/bin/hbase-daemon.sh foreground_start regionserver");
    add(11, "sudo -u hbase java " + SERVER + " start");
    add(12, "/usr/lib/jvm/17/bin/java -Dproc_regionserver -Xmx31g " + SERVER + " start");
    add(13, "java -Dproc_master org.apache.hadoop.hbase.master.HMaster start");
    add(14, "java -Dproc_datanode");
    ServerProcess server = ServerProcess.find(processes);
    assertEquals(12, server.pid);
    server.requireAttachable();
  }

  @Test
  void noServerOrSeveralAreNotGuessedAt() throws IOException {
    assertRefused("no RegionServer runs", () -> ServerProcess.find(processes));
    assertRefused("no process 7", () -> ServerProcess.withId(processes, 7));
    add(7, "java -Dproc_master");
    assertRefused("inside its master: --pid 7", () -> ServerProcess.find(processes));
    add(100, "java -Dproc_regionserver");
    add(20, "java " + SERVER);
    assertRefused("--pid 20 or --pid 100", () -> ServerProcess.find(processes));
  }

  @ParameterizedTest
  @CsvSource({
    "java -Dproc_regionserver, 1001, " + JVM_SIGNALS + ", sudo -u ",
    "sleep 100, 1000, 0, is not a JVM",
    "java -Dproc_datanode, 1000, " + JVM_SIGNALS + ", not an HBase server",
    "java -Dproc_regionserver, 1000, 0, not ready",
    "java -Dproc_regionserver -XX:+DisableAttachMechanism, 1000, " + JVM_SIGNALS + ", forbid",
    "java -Dproc_regionserver -javaagent:/a/bcsim-agent.jar=dir=d, 1000, 4, bcsim's -javaagent",
  })
  void aProcessThatMustNotBeSignalledIsRefused(String line, int user, String signals, String reason)
      throws IOException {
    add("5", line, user, signals);
    assertRefused(reason, ServerProcess.withId(processes, 5)::requireAttachable);
  }

  @Test
  void aFileThatOnlyTheCommandSeesIsRefused() throws IOException {
    add(5, "java -Dproc_regionserver");
    assertRefused("cannot see", () -> ServerProcess.withId(processes, 5).requireSees(processes));
  }
}
