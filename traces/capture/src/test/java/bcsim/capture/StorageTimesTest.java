package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StorageTimesTest {
  /** There are ten reads of each of two sizes. Half are slower by the noise, and half faster. */
  @ParameterizedTest
  @CsvSource({
    // Each byte takes 10 ns.
    "10000, 300000, 60000, 800000, 20000, 200000ns, 100000000",
    // The noise hides the slope.
    "10000, 300000, 60000, 320000, 200000, 310000ns, 0",
    // The sizes are nearly the same.
    "65000, 850000, 66000, 860000, 0, 855000ns, 0",
    "65000, 850000, 65000, 860000, 0, 855000ns, 0",
    // Larger reads are faster, or the latency would be negative.
    "10000, 800000, 60000, 300000, 0, 550000ns, 0",
    "10000, 50000, 60000, 550000, 0, 300000ns, 0",
  })
  void onlyASoundLineGivesABandwidth(
      int small, int smallNanos, int large, int largeNanos, int noise, String latency, String speed) {
    StorageTimes times = new StorageTimes();
    for (int read = 0; read < 10; read++) {
      times.add(small, smallNanos + (read % 2 == 0 ? noise : -noise));
      times.add(large, largeNanos + (read % 2 == 0 ? noise : -noise));
    }
    Map<String, String> settings = new TreeMap<>();
    times.addTo(settings);
    assertEquals(latency, settings.get("bcsim.storage.latency"));
    assertEquals(speed, settings.get("bcsim.storage.bandwidth"));
  }
}
