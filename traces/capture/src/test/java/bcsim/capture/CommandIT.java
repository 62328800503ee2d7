package bcsim.capture;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Arrays.asList;
import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command, attaching to a {@link SmallServer}. It is shown no process but that one. */
class CommandIT {
  /** A row of 4 KB and its block's header, on disk. */
  private static final int ABOUT_A_BLOCK = 4050;

  private final Jvm.Group jvms = new Jvm.Group();

  @TempDir Path directory;

  private Jvm server;
  private int orders;

  @AfterEach
  void endJvms() throws InterruptedException {
    jvms.endAll();
  }

  private void startServer(String... settings) throws Exception {
    Path home = Files.createDirectory(directory.resolve("server"));
    List<String> arguments = new ArrayList<>();
    arguments.addAll(asList("-Dproc_regionserver", "-XX:MaxDirectMemorySize=200m"));
    arguments.addAll(asList(SmallServer.class.getName(), home.toString()));
    arguments.addAll(asList(settings));
    server = jvms.withHBase(home, arguments);
    order("flush 5");
    Path processes = Files.createDirectory(directory.resolve("processes"));
    for (String name : asList("self", server.said("pid"))) {
      Files.createSymbolicLink(processes.resolve(name), Paths.get("/proc", name));
    }
  }

  private void order(String line) throws Exception {
    server.process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    server.process.getOutputStream().flush();
    String number = Integer.toString(++orders);
    Traces.await(() -> number.equals(server.said("done")) || !server.process.isAlive());
    assertTrue(server.process.isAlive(), server.errors());
  }

  private Jvm command(Path capture, String... flags) throws IOException {
    List<String> arguments = new ArrayList<>();
    arguments.add("-Dbcsim.processes=" + directory.resolve("processes"));
    arguments.addAll(asList("-jar", Jvm.AGENT.toString(), "-o", capture.toString()));
    arguments.addAll(asList(flags));
    return jvms.plain(Files.createTempDirectory(directory, "command"), arguments);
  }

  private Jvm startRecording(Path capture, String... flags) throws Exception {
    Jvm command = command(capture, flags);
    Traces.await(() -> command.errors().contains("Recording") || !command.process.isAlive());
    assertTrue(command.process.isAlive(), command.errors());
    return command;
  }

  /** SIGTERM takes the same way through a JVM as Ctrl-C. */
  private static Jvm interrupt(Jvm command) throws Exception {
    command.process.destroy();
    return command.succeed();
  }

  private void assertDetached() throws Exception {
    Traces.await(
        () -> {
          order("probe");
          return server.said("agent_threads").equals("0");
        });
    assertEquals("false", server.said("hooked"));
  }

  /** Rows about data blocks and files, as in "read 2 hit". A block is named by its row. */
  private static List<String> steps(List<String> lines) {
    List<String> steps = new ArrayList<>();
    for (Map<String, String> row : Traces.rows(lines)) {
      String op = row.get("op");
      if (asList("total", "used", "memstore", "flush", "age").contains(op)) {
        continue;
      }
      boolean hasBlock = asList("read", "insert", "resident", "written").contains(op);
      if (!hasBlock || row.get("type").equals("DATA")) {
        String block = hasBlock ? "" + Long.parseLong(row.get("offset")) / ABOUT_A_BLOCK : "";
        String answer = row.get("observed").replace("1", "hit").replace("0", "miss");
        String step = String.join(" ", op, block, row.get("priority"), row.get("cause"), answer);
        steps.add(step.replaceAll(" +", " ").trim());
      }
    }
    return steps;
  }

  private static List<Map<String, String>> rowsOf(String op, List<String> lines) {
    return Traces.rows(lines).stream().filter(row -> row.get("op").equals(op)).collect(toList());
  }

  @Test
  void capturesAWarmServerAgainAndAgain() throws Exception {
    startServer("hfile.block.cache.size=0.25");
    order("get 3 1 2 1");
    Path capture = directory.resolve("my capture,1");
    Jvm command = startRecording(capture);
    order("get 2 4 4");
    String refusal = command(directory.resolve("other")).exitWith(2).errors();
    assertTrue(refusal.contains("already being captured into " + capture), refusal);
    String summary = interrupt(command).output();
    assertTrue(summary.contains("3 reads, 66.67% hits"), summary);
    assertTrue(summary.contains("cache held 3 blocks"), summary);
    assertTrue(summary.trim().endsWith(" '" + capture + "'"), summary);
    List<String> expected =
        new ArrayList<>(
            asList(
                "resident 3 single",
                "resident 2 single",
                "resident 1 multi",
                "open existing",
                "read 2 hit",
                "read 4 miss",
                "read 4 hit"));
    List<String> lines = Traces.converted(capture);
    assertEquals(expected, steps(lines));
    assertSetUpIsRecorded(lines);
    for (Map<String, String> row : Traces.rows(lines)) {
      String store = asList("memstore", "age").contains(row.get("op")) ? " " : "shop:orders f";
      assertEquals(store, row.get("tenant") + " " + row.get("family"));
    }
    Map<String, String> listed = rowsOf("resident", lines).get(1);
    for (String size : asList("size", "heap_size", "disk_size")) {
      assertEquals(rowsOf("read", lines).get(0).get(size), listed.get(size), size);
    }
    assertEquals("5", rowsOf("open", lines).get(0).get("data_blocks"));
    byte[] file = Files.readAllBytes(new TraceDirectory(capture).traces().get(0));
    assertFalse(new String(file, ISO_8859_1).contains(SmallServer.SECRET));

    // The second capture outlives its command, and ends by itself.
    startRecording(capture, "--duration", "3s", "--pid", server.said("pid"))
        .process
        .destroyForcibly();
    Traces.await(() -> !new TraceDirectory(capture).isInUse());
    assertEquals("", Status.load(new TraceDirectory(capture)).get(Status.Text.ENDED_EARLY));
    expected.addAll(
        asList(
            "restart",
            "resident 3 single",
            "resident 1 multi",
            "resident 2 multi",
            "resident 4 multi",
            "open existing"));
    assertEquals(expected, steps(Traces.converted(capture)));

    // What is read during a pause shows only in the listing after it.
    Path paused = directory.resolve("paused");
    command = startRecording(paused);
    Path pause = Files.createFile(paused.resolve(".pause"));
    awaitPhase(paused, Status.Phase.PAUSED);
    order("get 0");
    Files.delete(pause);
    awaitPhase(paused, Status.Phase.RECORDING);
    assertTrue(interrupt(command).output().contains("no reads"), command.output());
    List<String> steps = steps(Traces.converted(paused));
    assertEquals(asList("restart", "resident 0 single"), asList(steps.get(5), steps.get(10)));
    assertDetached();

    assertOnlyAChosenRateIsLowered();
  }

  /** A day has room for 43 KB in its first half hour, and each get takes about 14 bytes. */
  private void assertOnlyAChosenRateIsLowered() throws Exception {
    order("flush 200");
    Path chosen = directory.resolve("chosen");
    Jvm command = startRecording(chosen, "--duration", "24h", "--max-disk", "4MiB");
    order("cycle 10000 200");
    Traces.await(() -> command.errors().contains("Now sampling"));
    order("cycle 10000 200");
    assertTrue(interrupt(command).output().contains("20,000 reads, 99.00% hits"), command.output());
    Status status = Status.load(new TraceDirectory(chosen));
    double rate = Double.parseDouble(status.get(Status.Text.SAMPLE_RATE));
    assertTrue(rate < 1);
    assertSampleOfCycles(chosen, rate, 200);

    Path given = directory.resolve("given");
    Jvm fixed = startRecording(given, "--duration", "24h", "--max-disk", "4MiB", "--sample", "0.7");
    order("cycle 20000 200");
    Traces.await(() -> Status.load(new TraceDirectory(given)).get(Status.Figure.READS) == 20_000);
    interrupt(fixed);
    assertSampleOfCycles(given, 0.7, 0);
  }

  private static void assertSampleOfCycles(Path capture, double rate, int misses) throws Exception {
    List<String> lines = Traces.converted(capture);
    assertTrue(lines.contains("# sample_rate: " + rate), lines.subList(0, 3).toString());
    List<Map<String, String>> totals = rowsOf("total", lines);
    assertEquals(20_000, Traces.column(totals, "reads").stream().mapToInt(Integer::parseInt).sum());
    assertEquals(misses, Traces.column(totals, "misses").stream().mapToInt(Integer::parseInt).sum());
    // A sampled block has all its hundred reads, from before the rate fell and after.
    List<String> offsets = Traces.column(rowsOf("read", lines), "offset");
    long blocks = offsets.stream().distinct().count();
    assertEquals(100 * blocks, offsets.size());
    assertEquals(200 * rate, blocks, 4.5 * Math.sqrt(200 * rate * (1 - rate)));
  }

  private static void awaitPhase(Path capture, Status.Phase phase) throws Exception {
    Traces.await(() -> Status.load(new TraceDirectory(capture)).phase() == phase);
  }

  private void assertSetUpIsRecorded(List<String> lines) throws IOException {
    for (String line :
        asList(
            "# release: " + org.apache.hadoop.hbase.util.VersionInfo.getVersion(),
            "# heap: " + server.said("heap"),
            "# xmx: " + (256 << 20),
            "# direct_memory: " + (200 << 20),
            "# property: hfile.block.cache.size=0.25")) {
      assertTrue(lines.contains(line), line);
    }
    assertTrue(lines.stream().anyMatch(line -> line.matches("# family: shop:orders f .*=1024 .*")));
  }

  @Test
  void recordsTheLifeOfFilesAndSurvivesAKilledServer() throws Exception {
    startServer(
        "hbase.bucketcache.ioengine=offheap",
        "hbase.bucketcache.size=32",
        "hbase.rs.cacheblocksonwrite=true",
        "hbase.rs.prefetchblocksonopen=true");
    order("get 0 2");
    Path capture = directory.resolve("capture");
    Jvm command = startRecording(capture);
    order("flush 1");
    order("compact");
    order("flush 30");
    Traces.await(() -> rowsOf("prefetched", Traces.converted(capture)).size() == 4);
    Traces.await(() -> Traces.converted(capture).toString().contains("bcsim.engine.latency="));
    server.process.destroyForcibly();
    assertTrue(command.exitWith(2).errors().contains("the server has stopped"), command.errors());

    List<String> lines = Traces.converted(capture);
    List<String> steps = steps(lines);
    assertEquals(
        asList(
            "resident 1 multi",
            "resident 3 multi",
            "resident 4 multi",
            "resident 0 multi",
            "resident 2 multi",
            "open existing",
            "prefetched existing",
            "create flush",
            "written 0 flush",
            "insert 0 flush",
            "open flush",
            "prefetched"),
        steps.subList(0, 12));
    for (String step : asList("written 4 compaction", "open compaction", "insert 4 prefetch")) {
      assertEquals(1, steps.stream().filter(step::equals).count(), step);
    }
    assertEquals(asList("compaction", "compaction"), Traces.column(rowsOf("close", lines), "cause"));
    long inputKib = (Long.parseLong(server.said("input_bytes")) + 1023) / 1024;
    assertEquals("" + inputKib, rowsOf("create", lines).get(1).get("total_kib"));
    assertEquals("5", rowsOf("prefetched", lines).get(2).get("data_blocks"));
    for (String size : asList("size", "disk_size")) {
      String inserted = rowsOf("insert", lines).get(0).get(size);
      assertEquals(inserted, rowsOf("written", lines).get(0).get(size), size);
      assertEquals(inserted, rowsOf("resident", lines).get(0).get(size), size);
    }
  }
}
