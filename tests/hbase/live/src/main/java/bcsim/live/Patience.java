package bcsim.live;

import java.io.IOException;
import java.time.Duration;

/** Waits for what HBase does in the background. */
final class Patience {
  /** A region opens, and a server starts or stops, within seconds or never. */
  static final Duration LIMIT = Duration.ofMinutes(1);

  private static final int POLL_MILLIS = 100;

  interface Condition {
    boolean holds() throws IOException;
  }

  private Patience() {}

  static void await(String event, Condition condition) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + LIMIT.toNanos();
    while (!condition.holds()) {
      if (System.nanoTime() > deadline) {
        throw new IOException("waited in vain for " + event);
      }
      Thread.sleep(POLL_MILLIS);
    }
  }
}
