package bcsim.live;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;
import org.apache.hadoop.hbase.regionserver.HRegionServer;

/**
 * {@code Member DIRECTORY [KEY=VALUE]...} is one RegionServer of a {@link Master}'s cluster. The
 * settings must name ZooKeeper's port.
 */
public final class Member implements Program {
  private final HRegionServer server;

  private Member(String[] args) throws IOException, InterruptedException {
    server = new HRegionServer(Site.of(Path.of(args[0]), List.of(args).subList(1, args.length)));
    server.start();
    Patience.await("the RegionServer to start", server::isOnline);
  }

  public static void main(String[] args) {
    Program.serve(() -> new Member(args));
  }

  @Override
  public Object obey(String order, Scanner arguments) throws Exception {
    switch (order) {
      case "port":
        return server.getServerName().getPort();
      case "counters":
        return Counters.of(server.getBlockCache().orElseThrow());
      case "zookeeper":
        return server.getConfiguration().getInt(Site.ZOOKEEPER_PORT, 0);
      case "stop":
        server.stop("The experiment asked for it");
        Patience.await("the RegionServer to stop", () -> !server.isAlive());
        return true;
      default:
        throw new IllegalArgumentException(order);
    }
  }
}
