package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RotatingFilesTest {
  private static final int CAP = 8000;
  private static final byte[] HEADER = new byte[10];

  @TempDir Path directory;

  private RotatingFiles open() throws IOException {
    return new RotatingFiles(new TraceDirectory(directory), CAP, HEADER);
  }

  private long traceBytes() throws IOException {
    return Traces.files(directory).stream().mapToLong(file -> file.toFile().length()).sum();
  }

  @Test
  void theCapHoldsAfterEveryWriteAndAcrossRestarts() throws IOException {
    for (int jvm = 0; jvm < 3; jvm++) {
      try (RotatingFiles traces = open()) {
        for (int i = 0; i < 30; i++) {
          traces.write(new byte[330]);
          assertTrue(traceBytes() <= CAP);
        }
      }
    }
    // Three members and a header make a file of 1000 bytes: the newest 8 of 30 remain.
    List<Path> files = Traces.files(directory);
    assertEquals(CAP, traceBytes());
    assertTrue(files.get(0).getFileName().toString().startsWith("trace-00000023-"));
    assertTrue(files.get(7).getFileName().toString().startsWith("trace-00000030-"));
  }

  @Test
  void otherFilesAreNeitherCountedNorDeleted() throws IOException {
    Path notes = Files.write(directory.resolve("trace-notes.txt"), new byte[2 * CAP]);
    try (RotatingFiles traces = open()) {
      assertFalse(traces.hasHistory());
      traces.write(new byte[990]);
      traces.write(new byte[990]);
    }
    assertEquals(2 * CAP, Files.size(notes));
    assertEquals(2000, traceBytes());
  }

  @Test
  void onlyTheFileBeingWrittenIsAPart() throws IOException {
    try (RotatingFiles traces = open()) {
      traces.write(new byte[990]);
      traces.write(new byte[1]);
      assertTrue(Traces.files(directory).get(0).toString().endsWith(".csv.gz"));
      assertTrue(Traces.files(directory).get(1).toString().endsWith(".csv.gz.part"));
      traces.completeFile();
      assertTrue(Traces.files(directory).get(1).toString().endsWith(".csv.gz"));
    }
  }
}
