package bcsim.capture;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.util.JVMClusterUtil.RegionServerThread;
import org.apache.hadoop.hbase.util.VersionInfo;

/** The RegionServer that runs in this JVM. */
final class RegionServer {
  final String release;
  final BlockCache cache;
  final Configuration conf;
  private final HRegionServer server;

  private RegionServer(String release, HRegionServer server) {
    this.release = release;
    this.server = server;
    conf = server.getConfiguration();
    cache = server.getBlockCache().orElseThrow(() -> new Refusal("the server has no block cache"));
  }

  /** Throws a {@link Refusal} unless there is exactly one, of a release that the hooks fit. */
  static RegionServer find() {
    String release = VersionInfo.getVersion();
    if (!isKnown(release)) {
      throw new Refusal(
          "the server runs HBase " + release + ", and this agent knows only 2.4 to 2.6 and 3.0");
    }
    Set<HRegionServer> servers = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Thread thread : liveThreads()) {
      // A standalone HBase runs its RegionServer in a wrapper.
      Object runs =
          thread instanceof RegionServerThread
              ? ((RegionServerThread) thread).getRegionServer()
              : thread;
      if (runs instanceof HRegionServer && !isMaster(runs)) {
        servers.add((HRegionServer) runs);
      }
    }
    if (servers.size() != 1) {
      throw new Refusal(
          servers.isEmpty()
              ? "no RegionServer runs in that JVM, or it is still starting"
              : servers.size() + " RegionServers share that JVM, so their caches would be mixed up");
    }
    return new RegionServer(release, servers.iterator().next());
  }

  /** Vendors append their own numbers, as in 2.4.17.7.1.9.0-387. */
  static boolean isKnown(String release) {
    return release.matches("(2\\.[456]|3\\.0)\\..*");
  }

  /** Of the regions that are online now. */
  List<HStore> stores() {
    List<HStore> stores = new ArrayList<>();
    for (HRegion region : server.getRegions()) {
      stores.addAll(region.getStores());
    }
    return stores;
  }

  /** Before 3.0 a master is a kind of RegionServer. Asking by name avoids loading its class. */
  private static boolean isMaster(Object server) {
    for (Class<?> type = server.getClass(); type != null; type = type.getSuperclass()) {
      if (type.getName().equals("org.apache.hadoop.hbase.master.HMaster")) {
        return true;
      }
    }
    return false;
  }

  /** Some entries are null. Unlike {@code Thread.getAllStackTraces}, this stops no thread. */
  private static Thread[] liveThreads() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[2 * root.activeCount()];
    root.enumerate(threads);
    return threads;
  }
}
