package bcsim.capture;

import static java.util.Arrays.asList;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class CsvBufferTest {
  private static final String COLUMNS =
      "time,op,file,offset,size,heap_size,disk_size,type,in_memory,caching,tenant,observed";

  private final CsvBuffer csv = new CsvBuffer(1_700_000_000_000L);

  private static Row block(Row.Op op, String file) {
    Row row = new Row(42_000_000, op, file, 10_000_000_000L);
    row.size = 1000;
    row.heapSize = 1304;
    row.diskSize = 999;
    row.type = "LEAF_INDEX";
    row.inMemory = true;
    row.store = new Stores().named("shop:orders", "f");
    return row;
  }

  @Test
  void writesVersionOneOfTheFormat() throws IOException {
    Row hit = block(Row.Op.READ, "a");
    hit.hit = true;
    hit.diskSize = hit.size;
    csv.add(hit);
    csv.add(block(Row.Op.INSERT, "a"));
    csv.addDropped(3);
    csv.add(new Row(1_000_000_000, Row.Op.EVICT, "a", 0));
    csv.add(new Row(-1000, Row.Op.EVICT_FILE, "a", 0));
    csv.add(new Row(2_000_000_000, Row.Op.RESTART, "", 0));
    assertEquals(
        asList(
            "1700000000.042,,a,10000000000,1000,1304,,LEAF_INDEX,1,0,shop:orders,1",
            "1700000000.042,insert,a,10000000000,1000,1304,999,LEAF_INDEX,1,,shop:orders,",
            "# dropped: 3",
            "1700000001.000,evict,a,0,,,,,,,,",
            "1700000001.000,evict_file,a,,,,,,,,,",
            "1700000002.000,restart,,,,,,,,,,"),
        Traces.lines(csv.takeMember()));
  }

  @Test
  void theHeaderNamesTheRateOnlyWhenSampling() throws IOException {
    assertEquals(asList("# bcsim-trace: 1", COLUMNS), Traces.lines(CsvBuffer.header(1)));
    assertEquals(
        asList("# bcsim-trace: 1", "# sample_rate: 0.0001", COLUMNS),
        Traces.lines(CsvBuffer.header(0.0001)));
  }

  @Test
  void awkwardAndVeryLongNamesSurvive() throws IOException {
    String tail = String.join("", Collections.nCopies(300_000, "é"));
    csv.add(new Row(0, Row.Op.EVICT_FILE, "a,\"b" + tail, 0));
    assertEquals(
        "1700000000.000,evict_file,\"a,\"\"b" + tail + "\",,,,,,,,,",
        Traces.lines(csv.takeMember()).get(0));
  }
}
