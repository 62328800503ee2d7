package bcsim.live;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Scanner;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Table;

/**
 * {@code GetClient ZOOKEEPER_PORT} is {@link Overhead}'s client, in a JVM of its own so that its
 * CPU time is not the server's. It answers each input line, {@code GETS PER_REQUEST}, when it is
 * done.
 */
public final class GetClient {
  private GetClient() {}

  public static void main(String[] args) {
    Program.runAndExit(
        () -> {
          Table table =
              LocalServer.connect(Integer.parseInt(args[0])).getTable(Dataset.USERS.table);
          Scanner orders = new Scanner(System.in);
          Random random = new Random(1);
          while (orders.hasNextInt()) {
            get(table, random, orders.nextInt(), orders.nextInt());
            System.out.println("done");
          }
        });
  }

  private static void get(Table table, Random random, int gets, int perRequest) throws IOException {
    for (int sent = 0; sent < gets; sent += perRequest) {
      List<Get> request = new ArrayList<>();
      while (request.size() < perRequest) {
        request.add(new Get(Dataset.key(random.nextInt(Dataset.USERS.rows))));
      }
      // A list of one is sent as a plain get.
      table.get(request);
    }
  }
}
