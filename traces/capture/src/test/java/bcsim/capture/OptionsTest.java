package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Paths;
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
        "dir=d,buffer=99999999999|buffer=99999999999 is not valid",
      })
  void mistakesAreNamed(String text, String complaint) {
    Exception error = assertThrows(IllegalArgumentException.class, () -> Options.parse(text));
    assertTrue(error.getMessage().contains(complaint), error.getMessage());
  }
}
