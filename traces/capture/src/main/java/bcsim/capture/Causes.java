package bcsim.capture;

import bcsim.capture.Row.Cause;

/**
 * Tells why the current thread flushes, or writes, opens or closes a file. HBase passes no reason
 * down, so this looks at the stack, once for each file. That also works for a compaction that began
 * before the hooks were in.
 */
final class Causes {
  /** Whether a closing region drops its blocks if, and only if, it was split or merged. */
  private static volatile boolean onlySplitsEvict;

  private Causes() {}

  static void configure(RegionServer server) {
    onlySplitsEvict =
        Member.EVICTION_BY_MASTER.exists()
            && !server.conf.getBoolean("hbase.rs.evictblocksonclose", false)
            && server.conf.getBoolean("hbase.rs.evictblocksonsplit", true);
  }

  static Cause ofWrite() {
    StackTraceElement[] stack = stack();
    if (Member.FLUSHING.isOn(stack)) {
      return Cause.FLUSH;
    }
    return Member.COMPACT.isOn(stack) ? Cause.COMPACTION : Cause.UNKNOWN;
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

  static Cause ofFlushRequest() {
    StackTraceElement[] stack = stack();
    if (Member.CHECKING_FLUSH_SIZE.isOn(stack)) {
      return Cause.FLUSH_SIZE;
    }
    if (Member.TRIMMING_WAL.isOn(stack)) {
      return Cause.WAL_FILES;
    }
    return Member.FLUSHING_PERIODICALLY.isOn(stack) ? Cause.TIMER : Cause.UNKNOWN;
  }

  /** This is for a flush that was not queued. */
  static Cause ofFlush(boolean evictsOnClose) {
    StackTraceElement[] stack = stack();
    if (Member.CLOSING_REGION.isOn(stack)) {
      return onlySplitsEvict && evictsOnClose ? Cause.SPLIT : Cause.MOVE;
    }
    return Member.RELIEVING_PRESSURE.isOn(stack) ? Cause.PRESSURE : Cause.UNKNOWN;
  }

  /** A new file is first opened and closed only to be checked. */
  static boolean isValidating() {
    return Member.VALIDATING.isOn(stack());
  }

  private static StackTraceElement[] stack() {
    return new Throwable().getStackTrace();
  }
}
