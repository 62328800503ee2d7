package bcsim.capture;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.RegionServerAccounting;
import org.apache.hadoop.hbase.util.JVMClusterUtil.RegionServerThread;

/** The RegionServer that runs in this JVM. */
final class RegionServer {
  final String release;

  /** It has no start code, so it is the same after a restart. */
  final String name;

  final BlockCache cache;
  final Configuration conf;
  private final HRegionServer server;

  private RegionServer(String release, HRegionServer server) {
    this.release = release;
    this.server = server;
    name = server.getServerName().getHostname() + ":" + server.getServerName().getPort();
    conf = server.getConfiguration();
    Object holder = Member.SERVER_CACHE.of(server);
    cache =
        holder instanceof CacheConfig
            ? Internals.cache((CacheConfig) holder)
            : (BlockCache) ((Optional<?>) holder).orElse(null);
    if (cache == null) {
      throw new Refusal("the server has no block cache");
    }
  }

  static boolean isRunning() throws ReflectiveOperationException {
    return !running().isEmpty();
  }

  /** Throws a {@link Refusal} unless there is exactly one. */
  static RegionServer find(String release) throws ReflectiveOperationException {
    Set<HRegionServer> servers = running();
    if (servers.size() != 1) {
      throw new Refusal(
          servers.isEmpty()
              ? "no RegionServer runs in that JVM, or it is still starting"
              : servers.size() + " RegionServers share that JVM, so their caches would be mixed up");
    }
    return new RegionServer(release, servers.iterator().next());
  }

  static Store storeOf(HStore store, Stores stores) {
    return stores.named(store.getTableName().getNameAsString(), store.getColumnFamilyName());
  }

  MemStoreUse memStoreUse() {
    RegionServerAccounting sums = server.getRegionServerAccounting();
    return new MemStoreUse(
        sums.getGlobalMemStoreDataSize(),
        sums.getGlobalMemStoreHeapSize(),
        sums.getGlobalMemStoreOffHeapSize());
  }

  /** Of the regions that are online now. */
  List<HStore> stores() {
    List<HStore> stores = new ArrayList<>();
    for (HRegion region : server.getRegions()) {
      stores.addAll(region.getStores());
    }
    return stores;
  }

  private static Set<HRegionServer> running() throws ReflectiveOperationException {
    Set<HRegionServer> servers = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Thread thread : liveThreads()) {
      Object runs = thread == null ? null : runBy(thread);
      if (runs instanceof HRegionServer && !isMaster(runs)) {
        servers.add((HRegionServer) runs);
      }
    }
    return servers;
  }

  private static Object runBy(Thread thread) throws ReflectiveOperationException {
    // A standalone HBase runs its RegionServer in a wrapper.
    if (thread instanceof RegionServerThread) {
      return ((RegionServerThread) thread).getRegionServer();
    }
    if (Thread.class.isAssignableFrom(HRegionServer.class)) {
      return thread;
    }
    // Before 2.3 a server is only its thread's target. The Javas of that time let anyone read it.
    Field target = Thread.class.getDeclaredField("target");
    target.setAccessible(true);
    return target.get(thread);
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
