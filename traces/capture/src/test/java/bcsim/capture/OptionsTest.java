package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Paths;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
  @Test
  void onlyTheDirectoryIsRequired() {
    Options options = Options.parse("dir=/var/a=b");
    assertEquals(Paths.get("/var/a=b"), options.directory);
    assertEquals(1L << 30, options.maxDiskBytes);
    assertEquals(1, options.sampleRate);
  }

  @ParameterizedTest
  @CsvSource({"4MiB,4194304", "4m,4194304", "5GB,5368709120", "1TiB,1099511627776"})
  void unitsArePowersOf1024(String text, long bytes) {
    assertEquals(bytes, Options.parse("dir=d, max_disk=" + text + ",").maxDiskBytes);
  }

  @ParameterizedTest
  @CsvSource({"90s,90000", "10min,600000", "10 MIN,600000", "1.5h,5400000", "1d,86400000"})
  void aDurationHasAUnitAndReachesTheAgent(String text, long millis) throws IOException {
    Map<String, String> values = new HashMap<>();
    values.put("dir", "d");
    values.put("format", "capture");
    values.put("duration", text);
    assertEquals(millis, Request.decode(new Request(values).encode()).options.millis);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "|no directory",
        "dir=|no directory",
        "/var/trace|as in dir=DIR",
        "dir=a,dir=b|given twice",
        "dir=d,smaple=0.1|unknown option [smaple]",
        "dir=d,sample=0|sample=0 is not valid",
        "dir=d,sample=10|sample=10 is not valid",
        "dir=d,sample=10%|sample=10% is not valid",
        "dir=d,max_disk=1000|max_disk=1000 is not valid",
        "dir=d,max_disk=3MiB|at least 4MiB",
        "dir=d,format=bcap|give csv or capture",
        "dir=d,duration=1h|needs format=capture",
        "dir=d,format=capture,duration=10|duration=10 is not valid",
        "dir=d,format=capture,duration=0s|duration=0s is not valid",
        "dir=d,format=capture,duration=-1s|duration=-1s is not valid",
        "dir=d,format=capture,duration=10ms|duration=10ms is not valid",
        "dir=d,buffer=99999999999|buffer=99999999999 is not valid",
      })
  void mistakesAreNamed(String text, String complaint) {
    Exception error = assertThrows(IllegalArgumentException.class, () -> Options.parse(text));
    assertTrue(error.getMessage().contains(complaint), error.getMessage());
  }
}
