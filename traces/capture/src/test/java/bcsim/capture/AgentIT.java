package bcsim.capture;

import static java.util.Arrays.asList;
import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import net.bytebuddy.ByteBuddy;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The shaded jar as the -javaagent of a JVM that runs {@link HFileScenario} on real HBase classes. */
class AgentIT {
  /** The scenario's steps. Each file has a first and a second block. */
  private static final List<String> STEPS =
      asList(
          "read plain first miss",
          "read plain first hit",
          "read plain second not-caching miss",
          "read plain second not-caching miss",
          "read packed first in-memory miss",
          "read packed first in-memory hit",
          "evict plain first",
          "evict_file packed",
          "insert written first",
          "insert written second",
          "insert plain first",
          "insert plain second");

  private static final String[] BUCKET_CACHE = {
    "hbase.bucketcache.ioengine=offheap", "hbase.bucketcache.size=32"
  };

  private final Jvm.Group jvms = new Jvm.Group();

  @TempDir Path directory;

  private Jvm start(String agentOptions, String ending, String... settings) throws IOException {
    Path home = Files.createTempDirectory(directory, "jvm");
    List<String> arguments = new ArrayList<>();
    arguments.add("-javaagent:" + Jvm.AGENT + "=" + agentOptions);
    arguments.addAll(asList(HFileScenario.class.getName(), home.toString(), ending));
    arguments.addAll(asList(settings));
    return jvms.withHBase(home, arguments);
  }

  private static void assertTurnedOffOnce(Jvm jvm, String reason) throws IOException {
    List<String> complaints = new ArrayList<>(asList(jvm.errors().split("\n")));
    complaints.removeIf(line -> !line.startsWith("bcsim-agent: turned off"));
    assertEquals(1, complaints.size(), complaints.toString());
    assertTrue(complaints.get(0).contains(reason), complaints.get(0));
  }

  @AfterEach
  void endJvms() throws InterruptedException {
    jvms.endAll();
  }

  private static List<String> steps(Path traces) throws IOException {
    return Traces.rows(traces).stream().map(AgentIT::step).collect(toList());
  }

  private static String step(Map<String, String> row) {
    String offset = row.get("offset");
    String block = offset.isEmpty() ? "" : offset.equals("0") ? "first" : "second";
    String op = row.get("op").isEmpty() ? "read" : row.get("op");
    String inMemory = row.get("in_memory").equals("1") ? "in-memory" : "";
    String caching = row.get("caching").equals("0") ? "not-caching" : "";
    String answer = row.get("observed").replace("1", "hit").replace("0", "miss");
    String step = String.join(" ", op, row.get("file"), block, inMemory, caching, answer);
    return step.replaceAll(" +", " ").trim();
  }

  @Test
  void eachEventIsOneRowWithHBasesOwnSizesWhateverTheCache() throws Exception {
    Path lru = directory.resolve("lru");
    Jvm hbase = start("dir=" + lru, "exit").succeed();
    assertEquals(STEPS, steps(lru));
    assertEquals("2", hbase.said("hits"));
    assertFalse(Traces.lines(lru).toString().contains(HFileScenario.SECRET));
    List<Map<String, String>> rows = Traces.rows(lru);
    for (Map<String, String> row : asList(rows.get(0), rows.get(1), rows.get(4), rows.get(5))) {
      assertEquals(hbase.said(row.get("file") + ".size"), row.get("size"));
      assertEquals(hbase.said(row.get("file") + ".heap_size"), row.get("heap_size"));
    }
    for (Map<String, String> row : rows) {
      boolean hasBlock = !row.get("op").startsWith("evict");
      assertEquals(hasBlock ? "shop:orders" : "", row.get("tenant"));
    }

    Path bucket = directory.resolve("bucket");
    String compressed = "hbase.block.data.cachecompressed=true";
    hbase =
        start("dir=" + bucket, "exit", BUCKET_CACHE[0], BUCKET_CACHE[1], compressed).succeed();
    assertEquals(STEPS, steps(bucket));
    for (String size : asList("size", "heap_size", "disk_size")) {
      List<Map<String, String>> reads = Traces.rows(bucket).subList(0, 6);
      assertEquals(Traces.column(rows.subList(0, 6), size), Traces.column(reads, size), size);
    }
    assertEquals(hbase.said("plain.size"), rows.get(0).get("size"));
    assertEquals("", rows.get(0).get("disk_size"));
    assertEquals(hbase.said("packed.size"), rows.get(4).get("disk_size"));
  }

  @Test
  void aKilledJvmLeavesAReadableTraceThatTheNextOneContinues() throws Exception {
    Path traces = directory.resolve("traces");
    Jvm first = start("dir=" + traces, "wait", "hfile.block.cache.policy=TinyLFU");
    Traces.await(() -> first.said("finished") != null || !first.process.isAlive());
    assertTurnedOffOnce(start("dir=" + traces, "exit").succeed(), "another JVM");
    Traces.await(() -> !Traces.files(traces).isEmpty() && steps(traces).size() == STEPS.size());
    first.process.destroyForcibly().waitFor();
    assertTrue(Traces.files(traces).get(0).toString().endsWith(".part"));

    start("dir=" + traces, "exit", "hfile.block.cache.policy=AdaptiveLRU").succeed();
    List<String> expected = new ArrayList<>(STEPS);
    expected.add("restart");
    expected.addAll(STEPS);
    assertEquals(expected, steps(traces));
  }

  @Test
  void aFaultInAHookEndsTheCaptureAndNotTheCall() throws Exception {
    Path traces = directory.resolve("traces");
    Jvm hbase = start("dir=" + traces, "fault").succeed();
    assertTurnedOffOnce(hbase, "as in some other release");
    assertEquals("true", hbase.said("cached"));
    assertEquals(STEPS, steps(traces));
  }

  @Test
  void anUnknownReleaseIsNotHooked() throws Exception {
    Path future = Files.createDirectory(directory.resolve("future"));
    new ByteBuddy()
        .subclass(Object.class)
        .name("org.apache.hadoop.hbase.Version")
        .defineField("version", String.class, Modifier.PUBLIC | Modifier.STATIC | Modifier.FINAL)
        .value("4.0.0")
        .make()
        .saveIn(future.toFile());
    Path traces = directory.resolve("traces");
    String agent = "-javaagent:" + Jvm.AGENT + "=dir=" + traces;
    Jvm jvm = jvms.withHBase(directory, asList("-Xbootclasspath/a:" + future, agent, "-version"));
    assertTurnedOffOnce(jvm.succeed(), "the server runs HBase 4.0.0");
    assertFalse(Files.exists(traces));
  }

  @Test
  void aMistypedOptionDoesNotStopTheServer() throws Exception {
    assertTurnedOffOnce(start("dri=traces", "exit").succeed(), "unknown option [dri]");
  }
}
