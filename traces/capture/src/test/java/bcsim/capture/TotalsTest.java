package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class TotalsTest {
  @Test
  void theFootprintCountsEachBlockOnceAndScalesASampleUp() {
    Recorder recorder = new Recorder(line -> {});
    recorder.open(Options.parse("dir=unused,sample=0.5"));
    Totals totals = new Totals(0.5);
    int blocks = 300_000;
    for (int read = 0; read < 2 * blocks; read++) {
      Row miss = new Row(0, Row.Op.READ, "f" + read % 10, read % blocks / 10 * 65536L);
      miss.size = 1000;
      if (recorder.isSampled(miss.file, miss.offset)) {
        totals.add(miss);
      }
    }
    Status status = new Status();
    totals.copyTo(status);
    // At least 8,192 blocks are kept, so four standard errors are under 4.5%.
    assertEquals(1000.0 * blocks, status.get(Status.Figure.FOOTPRINT_BYTES), 45.0 * blocks);
  }
}
