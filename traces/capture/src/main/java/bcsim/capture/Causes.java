package bcsim.capture;

import bcsim.capture.Row.Cause;

/**
 * Tells why the current thread writes, opens or closes a file. HBase passes no reason down, so this
 * looks at the stack, once for each file. That also works for a compaction that began before the
 * hooks were in.
 */
final class Causes {
  private static final String SERVER = "org.apache.hadoop.hbase.regionserver.";

  /** Whether a closing region drops its blocks if, and only if, it was split or merged. */
  private static volatile boolean onlySplitsEvict;

  private Causes() {}

  static void configure(RegionServer server) {
    onlySplitsEvict =
        !server.release.matches("2\\.[45]\\..*")
            && !server.conf.getBoolean("hbase.rs.evictblocksonclose", false)
            && server.conf.getBoolean("hbase.rs.evictblocksonsplit", true);
  }

  static Cause ofWrite() {
    for (StackTraceElement frame : new Throwable().getStackTrace()) {
      String type = frame.getClassName();
      if (type.equals(SERVER + "HStore$StoreFlusherImpl")) {
        return Cause.FLUSH;
      }
      if (type.equals(SERVER + "HStore") && frame.getMethodName().equals("compact")) {
        return Cause.COMPACTION;
      }
    }
    return Cause.UNKNOWN;
  }

  static Cause ofOpen(boolean isReference) {
    if (Thread.currentThread().getName().startsWith("StoreFileOpener")) {
      return isReference ? Cause.SPLIT : Cause.MOVE;
    }
    return ofWrite();
  }

  static Cause ofClose(boolean compactedAway, boolean evicting) {
    if (compactedAway) {
      return Cause.COMPACTION;
    }
    if (onlySplitsEvict && Thread.currentThread().getName().startsWith("StoreFileCloser")) {
      return evicting ? Cause.SPLIT : Cause.MOVE;
    }
    return Cause.UNKNOWN;
  }
}
