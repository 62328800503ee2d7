package bcsim.live;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.ServerName;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.RegionInfo;
import org.apache.hadoop.hbase.master.HMaster;
import org.apache.hadoop.hbase.master.assignment.RegionStates;
import org.apache.hadoop.hbase.procedure2.Procedure;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;

/**
 * {@code Master DIRECTORY [KEY=VALUE]...} runs ZooKeeper and the master of a cluster whose
 * RegionServers are {@link Member}s. It also writes the tables, and places their regions.
 */
public final class Master implements Program {
  private final int zooKeeperPort;
  private final HMaster master;
  private Connection connection;

  private Master(String[] args) throws IOException, InterruptedException {
    Path directory = Path.of(args[0]);
    Configuration conf = Site.of(directory, List.of(args).subList(1, args.length));
    zooKeeperPort = new MiniZooKeeperCluster(conf).startup(directory.resolve("zk").toFile());
    conf.setInt(Site.ZOOKEEPER_PORT, zooKeeperPort);
    master = new HMaster(conf);
    master.start();
  }

  public static void main(String[] args) {
    Program.serve(() -> new Master(args));
  }

  /**
   * {@code open} waits for the cluster, and must come before {@code create TABLE}, {@code append
   * TABLE START END} and {@code place NAME PORT}. Every order answers with ZooKeeper's port.
   */
  @Override
  public Object obey(String order, Scanner arguments) throws Exception {
    switch (order) {
      case "port" -> {}
      case "open" -> open();
      case "create" -> Dataset.valueOf(arguments.next()).create(connection);
      case "append" ->
          Dataset.valueOf(arguments.next())
              .append(connection, arguments.nextInt(), arguments.nextInt());
      case "place" -> place(TableName.valueOf(arguments.next()), arguments.nextInt());
      default -> throw new IllegalArgumentException(order);
    }
    return zooKeeperPort;
  }

  private void open() throws IOException, InterruptedException {
    Patience.await("the master to start", master::isInitialized);
    connection = Site.connect(zooKeeperPort);
    try (Admin admin = connection.getAdmin()) {
      admin.balancerSwitch(false, true);
    }
  }

  /** Moves the table's one region to the RegionServer that has this port. */
  private void place(TableName table, int port) throws IOException, InterruptedException {
    awaitRest();
    ServerName target =
        master.getServerManager().getOnlineServersList().stream()
            .filter(server -> server.getPort() == port)
            .findAny()
            .orElseThrow();
    RegionStates states = master.getAssignmentManager().getRegionStates();
    RegionInfo region = states.getRegionsOfTable(table).get(0);
    try (Admin admin = connection.getAdmin()) {
      // HBase puts a system table elsewhere until a new server has reported its version.
      Patience.await(
          table + " to open on " + target,
          () -> {
            admin.move(region.getEncodedNameAsBytes(), target);
            return target.equals(states.getRegionServerOfRegion(region));
          });
    }
    awaitRest();
  }

  /** The master moves the regions of a stopped server by itself, in the background. */
  private void awaitRest() throws IOException, InterruptedException {
    Patience.await(
        "the master's procedures to end",
        () -> master.getProcedures().stream().allMatch(Procedure::isFinished));
  }
}
