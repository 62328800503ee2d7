package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

class RateChooserTest {
  private static final long DISK = 1L << 30;
  private static final int HOUR = 3600;
  private static final int DAY = 24 * HOUR;

  /** A full capture of a day at this load takes 20 times the disk. */
  private static final double BUSY = 20.0 * DISK / DAY;

  /** {@code load} gives a full capture's bytes in each second. The capture must fit. */
  private static double finalRate(int seconds, IntToDoubleFunction load) {
    RateChooser rates = new RateChooser(DISK, 1000L * seconds);
    double rate = rates.beforeListing(0);
    double bytes = 0;
    for (int second = 0; second < seconds; second++) {
      bytes += rate * load.applyAsDouble(second);
      assertTrue(bytes < DISK, "the disk is full after " + second + " seconds");
      rate = rates.adjust(1000L * (second + 1), (long) bytes);
    }
    return rate;
  }

  @Test
  void aShortCaptureThatFitsIsFull() {
    assertEquals(1, finalRate(600, second -> 0.9 * DISK / 600));
  }

  @Test
  void aSteadyDayLeavesRoomForTwiceTheLoad() {
    // 5% would just fit, and 2% is the next round rate under half of that.
    assertEquals(0.02, finalRate(DAY, second -> BUSY));
  }

  @Test
  void aQuietStartDoesNotOverflow() {
    assertEquals(0.02, finalRate(DAY, second -> second < 60 ? 0 : BUSY));
    // 10% would just fit the busy half.
    assertTrue(finalRate(DAY, second -> second < 12 * HOUR ? 0 : BUSY) >= 0.05);
  }

  @Test
  void aBurstDoesNotLowerTheRate() {
    assertEquals(0.02, finalRate(DAY, second -> second < 20 ? 10 * BUSY : BUSY));
    assertEquals(0.02, finalRate(DAY, second -> second / 600 == 50 ? 20 * BUSY : BUSY));
  }

  @Test
  void aHundredfoldRiseInTheLastHourStillFits() {
    assertTrue(finalRate(DAY, second -> second < 23 * HOUR ? BUSY : 100 * BUSY) >= 0.002);
  }

  @Test
  void aListingTakesATenthOfTheDiskAtMost() {
    // 25 million blocks take 500 MB, and a fifth of that is just under 107 MB.
    assertEquals(0.2, new RateChooser(DISK, 1000L * DAY).beforeListing(25_000_000));
  }
}
