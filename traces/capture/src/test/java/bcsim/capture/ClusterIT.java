package bcsim.capture;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Arrays.asList;
import static java.util.Collections.emptyList;
import static java.util.Collections.nCopies;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reads one capture of {@link ClusterScenario}, made by -javaagent in the binary form. */
class ClusterIT {
  /** The scenario takes far less. */
  private static final int SLACK_SECONDS = 600;

  private static List<String> lines;
  private static String port;
  private static String bytes;

  @BeforeAll
  static void capture(@TempDir Path home) throws Exception {
    Path capture = Files.createDirectory(home.resolve("capture"));
    Files.createFile(capture.resolve(".pause"));
    String agent = "-javaagent:" + Jvm.AGENT + "=format=capture,duration=20min,dir=" + capture;
    Jvm.Group jvms = new Jvm.Group();
    try {
      List<String> main = asList(agent, ClusterScenario.class.getName(), "" + home, "" + capture);
      Jvm hbase = jvms.withHBase(home, main).succeed();
      assertFalse(hbase.errors().contains("turned off"), hbase.errors());
      port = hbase.said("port");
    } finally {
      jvms.endAll();
    }
    lines = Traces.converted(capture);
    bytes = new String(Files.readAllBytes(new TraceDirectory(capture).traces().get(0)), ISO_8859_1);
  }

  private static Stream<Map<String, String>> rows(String op, String table) {
    return Traces.rows(lines).stream()
        .filter(row -> row.get("op").equals(op) && row.get("tenant").equals(table));
  }

  /** Gives those cells of each such row, joined by spaces. */
  private static List<String> cells(String op, String table, String... columns) {
    return rows(op, table)
        .map(row -> Stream.of(columns).map(row::get).collect(joining(" ")).trim())
        .collect(toList());
  }

  private static long sum(String op, String table, String column) {
    return rows(op, table).mapToLong(row -> Long.parseLong(row.get(column))).sum();
  }

  private static String family(String table) {
    return lines.stream().filter(line -> line.startsWith("# family: " + table + " ")).findAny().get();
  }

  @Test
  void theSetUpNamesTheServerAndItsTiering() {
    assertTrue(lines.contains("# server: localhost:" + port));
    assertTrue(lines.contains("# property: hbase.regionserver.datatiering.enable=true"));
    assertTrue(family("tiered").contains("hbase.hstore.datatiering.type=CUSTOM"));
    assertFalse(bytes.contains(SmallServer.SECRET));
  }

  @Test
  void aFamilyHasOnlyTheKeysThatItOrItsTableOverrides() {
    for (String setting :
        asList(
            "hbase.block.data.cachecompressed=true",
            "COMPRESSION=GZ",
            "DATA_BLOCK_ENCODING=PREFIX",
            "BLOOMFILTER=NONE")) {
      assertTrue(family("packed").contains(setting), family("packed"));
    }
    assertTrue(family("logged").contains("hbase.rs.prefetchblocksonopen=false"));
    assertFalse(family("plain").contains("hbase."), family("plain"));
    assertFalse(family("pressed").contains("hbase."), family("pressed"));
  }

  @Test
  void aCloneHasItsOwnNameThoughItSharesItsSourcesBlocks() {
    assertEquals(asList("0"), cells("resident", "clone", "offset"));
    assertEquals(asList("1", "0"), cells("read", "clone", "observed"));
    assertEquals(asList("1"), cells("read", "source", "observed"));
    assertEquals(cells("read", "clone", "file").get(0), cells("read", "source", "file").get(0));
    assertEquals(2, sum("total", "clone", "reads"));
    assertEquals(1, sum("total", "clone", "misses"));
    assertEquals(1, sum("total", "source", "reads"));
    // A block has 1,024 bytes of cells, a header of 33 and 13 of metadata.
    assertEquals(2 * 1070, sum("total", "clone", "bytes"));
  }

  @Test
  void totalsKeepScansAndReadsThatDoNotCacheApart() {
    String[] kind = {"untyped", "caching"};
    for (String table : asList("plain", "packed")) {
      Set<String> ofReads = new HashSet<>(cells("read", table, kind));
      assertTrue(ofReads.size() > 1, table);
      assertEquals(ofReads, new HashSet<>(cells("total", table, kind)));
    }
  }

  @Test
  void aFileThatIsCheckedInPlaceIsOpenedOnceAndNotClosed() {
    assertEquals(asList("existing", "flush"), cells("open", "plain", "cause"));
    assertEquals(emptyList(), cells("close", "plain", "cause"));
  }

  /** Cells take 128 bytes. The scan also looks at the row after its last. */
  @Test
  void getsAndAScanUseTheirOwnCells() {
    // On disk a block also has its header and one checksum.
    assertEquals(
        asList("0 384 512", "1061 0 128", "0 768 1024", "1061 0 384 1"),
        cells("used", "plain", "offset", "from", "to", "untyped"));
    List<String> scanners = cells("used", "plain", "scanner");
    assertNotEquals(scanners.get(0), scanners.get(1));
    assertEquals(scanners.get(2), scanners.get(3));
  }

  /** An encoded block starts with two bytes that name its encoding. */
  @Test
  void rangesInEncodedBlocksAreOfEncodedBytesAndACompactionHasNone() {
    assertEquals(asList("770 1026"), cells("used", "indexed", "from", "to"));
    // PREFIX adds a length of 4. The first cell takes 123 bytes, and the others share 10 with it.
    assertEquals(nCopies(Timings.MIN_BLOCKS, "355 468"), cells("used", "packed", "from", "to"));
    assertTrue(cells("read", "packed", "caching").contains("0"));
  }

  @Test
  void eachFlushHasItsCauseAndSize() {
    // 24 cells of 127 bytes are just under 3 KiB.
    assertEquals(asList("3"), cells("flush", "plain", "cause", "data_kib"));
    assertEquals(asList("size 2049 0"), cells("flush", "sized", "cause", "data_kib", "offheap_kib"));
    assertEquals(asList("timer"), cells("flush", "timed", "cause"));
    assertEquals("wal", cells("flush", "logged", "cause").get(0));
    assertEquals("pressure", cells("flush", "pressed", "cause").get(0));
    assertEquals(asList("move"), cells("flush", "indexed", "cause"));
  }

  @Test
  void theMemStoresPeakIsKeptThoughItWasFlushed() {
    long peak = cells("memstore", "", "data_kib").stream().mapToLong(Long::parseLong).max().orElse(0);
    // It held one cell of 3 MiB for a second, and two for a moment.
    assertTrue(peak >= 3 * 1024 && peak < 7 * 1024, "" + peak);
  }

  @Test
  void aFileIsAsOldAsItsStoresTieringSays() {
    assertAge(ClusterScenario.CELL_AGE_SECONDS, ages("plain").get(0));
    assertAge(ClusterScenario.CELL_AGE_SECONDS, ages("plain").get(1));
    assertEquals(2, cells("open", "tiered").size());
    assertEquals(1, ages("tiered").size());
    assertAge(ClusterScenario.CUSTOM_AGE_SECONDS, ages("tiered").get(0));
  }

  private static List<String> ages(String table) {
    List<String> files = cells("open", table, "file");
    return Traces.rows(lines).stream()
        .filter(row -> row.get("op").equals("age") && files.contains(row.get("file")))
        .map(row -> row.get("age"))
        .collect(toList());
  }

  private static void assertAge(int least, String age) {
    assertTrue(Long.parseLong(age) >= least && Long.parseLong(age) < least + SLACK_SECONDS, age);
  }

  @Test
  void unpackingIsTimed() {
    assertTrue(lines.stream().anyMatch(line -> line.matches(".*bcsim.unpack.time=[1-9]\\d*ns")));
  }
}
