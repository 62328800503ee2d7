package bcsim.live;

import java.io.IOException;
import java.util.Scanner;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.util.Bytes;

/** Does through {@link Admin} what an operator does in HBase's shell. */
final class Shell {
  private Shell() {}

  /** The arguments are {@code TABLE FAMILY ATTRIBUTE VALUE}. It reopens the table's regions. */
  static void alter(Connection connection, Scanner arguments) throws IOException {
    TableName table = TableName.valueOf(arguments.next());
    try (Admin admin = connection.getAdmin()) {
      ColumnFamilyDescriptorBuilder family =
          ColumnFamilyDescriptorBuilder.newBuilder(
              admin.getDescriptor(table).getColumnFamily(Bytes.toBytes(arguments.next())));
      admin.modifyColumnFamily(table, family.setValue(arguments.next(), arguments.next()).build());
    }
  }
}
