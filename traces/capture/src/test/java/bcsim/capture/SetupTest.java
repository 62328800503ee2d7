package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class SetupTest {
  @Test
  void everyHBaseKeyThatAPolicyReadsIsRecorded() throws IOException {
    byte[] page = Files.readAllBytes(Paths.get("../../docs/settings.md"));
    Matcher row =
        Pattern.compile("\n\\| `((hbase|hfile)\\.[^`]+)`")
            .matcher(new String(page, StandardCharsets.UTF_8));
    Set<String> keys = new TreeSet<>();
    while (row.find()) {
      keys.add(row.group(1));
    }
    assertFalse(keys.isEmpty());
    keys.removeAll(Setup.KEYS);
    assertEquals(Collections.emptySet(), keys, "add these to Setup.KEYS");
  }
}
