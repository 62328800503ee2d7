package bcsim.capture.command;

import static java.util.Arrays.asList;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import bcsim.capture.Status;
import bcsim.capture.TraceDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  @TempDir Path path;

  /** It is of an 8 GiB cache. */
  private String summary(String rate) throws IOException {
    TraceDirectory directory = new TraceDirectory(path);
    Files.write(
        directory.statusFile(),
        asList("READS=100", "HITS=90", "RESIDENTS=5", "CACHE_BYTES=8589934592", "SAMPLE_RATE=" + rate));
    return new Report(1000, path).summary(Status.load(directory));
  }

  /** Slots and headroom make a cache fill before it holds its size in blocks. */
  @Test
  void noSizeIsSaidToHoldEverything() throws IOException {
    assertEquals(
        asList(
            "The 8.0 GiB cache held 5 blocks at the start.",
            "  Up to 8.0 GiB: the capture gives hit ratios, with no warm-up.",
            "  Larger: it gives a range, since a larger cache would have held blocks that this one"
                + " had lost.",
            "  A longer capture narrows the range."),
        asList(summary("1.0").split("\n\n")[1].split("\n")));
  }

  @Test
  void aSampleSpeaksForCachesOfWhichItHas64MiB() throws IOException {
    String enough = summary("0.01");
    assertTrue(enough.contains("1% of the blocks, which speaks for caches from about 6.3 GiB"), enough);
    assertTrue(enough.contains("Up to 8.0 GiB"), enough);
    String thin = summary("5.0E-4");
    assertTrue(
        thin.contains("0.05% of the blocks, which speaks for caches from about 125.0 GiB"), thin);
    assertFalse(thin.contains("Up to"), thin);
  }
}
