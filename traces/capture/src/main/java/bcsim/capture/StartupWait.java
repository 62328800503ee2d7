package bcsim.capture;

import java.io.IOException;
import java.util.concurrent.TimeUnit;

/**
 * Holds back the capture of {@code -javaagent} until the server has its regions, because a capture
 * describes the families once, at its start. The listing shows what was cached meanwhile.
 */
final class StartupWait extends Thread {
  interface Start {
    void capture(RegionServer server) throws IOException;
  }

  private static final long POLL_MILLIS = 500;

  /** The master assigns a starting server's regions in one go, with shorter gaps than this. */
  private static final long SETTLED_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final TraceDirectory directory;
  private final Start start;
  private final String release;

  StartupWait(String release, TraceDirectory directory, Start start) {
    super("bcsim-capture-wait");
    setDaemon(true);
    this.release = release;
    this.directory = directory;
    this.start = start;
  }

  @Override
  public void run() {
    try {
      while (!RegionServer.isRunning()) {
        Thread.sleep(POLL_MILLIS);
      }
      RegionServer server = RegionServer.find(release);
      awaitRegions(server);
      start.capture(server);
    } catch (Throwable fault) {
      Agent.fail(fault);
    }
  }

  private void awaitRegions(RegionServer server) throws InterruptedException {
    long stores = 0;
    long changed = System.nanoTime();
    while (stores == 0 || System.nanoTime() - changed < SETTLED_NANOS || directory.isPaused()) {
      Thread.sleep(POLL_MILLIS);
      long now = server.stores().stream().filter(s -> !s.getTableName().isSystemTable()).count();
      if (now != stores) {
        stores = now;
        changed = System.nanoTime();
      }
    }
  }
}
