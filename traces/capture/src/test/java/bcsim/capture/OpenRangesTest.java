package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class OpenRangesTest {
  private final OpenRanges ranges = new OpenRanges();

  @Test
  void neighboursKeepTheirOwnLatestEntries() {
    ranges.put(0, 7, true);
    ranges.put(1 << 30, Integer.MAX_VALUE, true);
    ranges.put(0, 0, false);
    long first = ranges.take(0);
    long second = ranges.take(1 << 30);
    assertTrue(first != OpenRanges.NONE);
    assertFalse(OpenRanges.stepped(first));
    assertEquals(Integer.MAX_VALUE, OpenRanges.from(second));
    assertTrue(OpenRanges.stepped(second));
    assertEquals(OpenRanges.NONE, ranges.take(0));
  }

  @Test
  void scannersThatNeverCloseDoNotKeepOthersOut() {
    for (int scanner = 0; scanner < 100_000; scanner++) {
      ranges.put(scanner, 1, false);
    }
    ranges.put(Integer.MAX_VALUE, 42, false);
    assertEquals(42, OpenRanges.from(ranges.take(Integer.MAX_VALUE)));
  }
}
