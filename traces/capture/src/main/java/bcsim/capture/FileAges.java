package bcsim.capture;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.TimeRangeTracker;

/**
 * Tells a file's age as data tiering sees it. A timestamp can be user data, so only the age is
 * recorded. The writer does this, because reading a Configuration takes a lock.
 */
final class FileAges {
  private static final long MAX_SECONDS = (1L << 32) - 1;

  private final RegionServer server;
  private final Stores stores;

  /** Whether each online store has custom tiering; null until a file needs it. */
  private Map<Store, Boolean> isCustom;

  FileAges(RegionServer server, Stores stores) {
    this.server = server;
    this.stores = stores;
  }

  /** An {@code alter} may have changed a store since. */
  void forgetStores() {
    isCustom = null;
  }

  OptionalLong seconds(Row.Open file, long nowMillis) {
    // A store whose first region is still opening is judged by its file.
    boolean custom = customStores().getOrDefault(file.store, file.customTimeRange != null);
    long newest = custom ? newestIn(file.customTimeRange) : file.newestTimestamp;
    if (newest < 0 || newest == Row.Open.NO_TIMESTAMP) {
      return OptionalLong.empty();
    }
    return OptionalLong.of(Math.max(0, Math.min(MAX_SECONDS, (nowMillis - newest) / 1000)));
  }

  private Map<Store, Boolean> customStores() {
    if (isCustom == null) {
      isCustom = new HashMap<>();
      for (HStore store : server.stores()) {
        isCustom.computeIfAbsent(
            RegionServer.storeOf(store, stores), name -> StoreSettings.hasCustomTiering(store));
      }
    }
    return isCustom;
  }

  private static long newestIn(byte[] timeRange) {
    try {
      return timeRange == null
          ? Row.Open.NO_TIMESTAMP
          : TimeRangeTracker.parseFrom(timeRange).getMax();
    } catch (IOException unreadable) {
      return Row.Open.NO_TIMESTAMP;
    }
  }
}
