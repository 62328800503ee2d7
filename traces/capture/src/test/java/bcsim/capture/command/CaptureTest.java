package bcsim.capture.command;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import bcsim.capture.Refusal;
import bcsim.capture.TraceDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CaptureTest {
  /** This is what Java 17 makes of Java 8's reply that all went well. */
  private static void misreadReply() {
    throw new IllegalStateException(new Exception("0"));
  }

  @Test
  void anAttachFailsOnlyIfTheAgentLeftNoSign(@TempDir Path path) throws IOException {
    TraceDirectory directory = new TraceDirectory(path);
    Refusal refusal =
        assertThrows(Refusal.class, () -> Capture.attach(CaptureTest::misreadReply, 42, directory));
    assertTrue(refusal.getMessage().startsWith("cannot attach to process 42"));

    Files.createFile(directory.statusFile());
    Capture.attach(CaptureTest::misreadReply, 42, directory);
  }
}
