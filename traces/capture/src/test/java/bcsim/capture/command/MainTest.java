package bcsim.capture.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import bcsim.capture.Refusal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MainTest {
  @ParameterizedTest
  @CsvSource({"90s,90000", "10min,600000", "10 MIN,600000", "1.5h,5400000", "1d,86400000"})
  void aDurationHasAUnit(String text, long millis) {
    assertEquals(millis, Main.parseMillis(text));
  }

  @ParameterizedTest
  @ValueSource(strings = {"10", "0s", "-1s", "10ms", "min", ""})
  void otherDurationsAreRefused(String text) {
    assertThrows(Refusal.class, () -> Main.parseMillis(text));
  }
}
