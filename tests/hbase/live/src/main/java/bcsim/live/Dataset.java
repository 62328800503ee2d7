package bcsim.live;

import java.io.IOException;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.BufferedMutator;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.Durability;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.io.compress.Compression;
import org.apache.hadoop.hbase.io.encoding.DataBlockEncoding;
import org.apache.hadoop.hbase.util.Bytes;

/** The tables: one region and one family each, with generated rows. All but ARCHIVE are small. */
enum Dataset {
  USERS("users", 240_000, 250, 8, family -> family),
  EVENTS("events", 200_000, 1000, 64, family -> family),
  MEDIA("media", 20_000, 4000, 128, family -> family),
  SETTINGS("settings", 40_000, 250, 16, family -> family.setInMemory(true)),
  MESSAGES(
      "messages",
      60_000,
      500,
      32,
      family ->
          family
              .setCompressionType(Compression.Algorithm.GZ)
              .setDataBlockEncoding(DataBlockEncoding.FAST_DIFF)
              .setCacheDataOnWrite(true)),
  SESSIONS("sessions", 16_000, 500, 8, family -> family),
  INVOICES("invoices", 12_000, 3000, 16, family -> family),
  ORDERS("orders", 12_000, 3000, 16, family -> family.setCompressionType(Compression.Algorithm.GZ)),
  PROFILES("profiles", 500_000, 200, 64, family -> family),
  COMMENTS(
      "comments",
      250_000,
      500,
      64,
      family ->
          family
              .setCompressionType(Compression.Algorithm.GZ)
              .setDataBlockEncoding(DataBlockEncoding.FAST_DIFF)),
  /** With so many rows, the popular ones lie far apart. In the two above, they are neighbours. */
  ARTICLES("articles", 116_036, 1000, 64, family -> family),
  LOGINS("logins", 1000, 2000, 64, family -> family),
  /** It has 6 GiB in blocks of eight rows. */
  ARCHIVE("archive", 786_432, 8160, 64, family -> family.setCompressionType(Compression.Algorithm.GZ));

  static final byte[] FAMILY = Bytes.toBytes("f");
  static final byte[] COLUMN = Bytes.toBytes("v");

  /** Far below the memstore's limit, so that HBase never chooses the moment of a flush. */
  private static final int BYTES_PER_FLUSH = 70_000_000;

  final TableName table;
  final int rows;
  final int valueBytes;
  private final int blockKiB;
  private final UnaryOperator<ColumnFamilyDescriptorBuilder> options;

  Dataset(
      String name,
      int rows,
      int valueBytes,
      int blockKiB,
      UnaryOperator<ColumnFamilyDescriptorBuilder> options) {
    this.table = TableName.valueOf(name);
    this.rows = rows;
    this.valueBytes = valueBytes;
    this.blockKiB = blockKiB;
    this.options = options;
  }

  static byte[] key(int row) {
    return Bytes.toBytes("row" + (100_000_000 + row));
  }

  /** A get that names the column skips the files that have only older versions of it. */
  static Get newest(int row) {
    return new Get(key(row)).addColumn(FAMILY, COLUMN);
  }

  void load(Connection connection) throws IOException {
    create(connection);
    append(connection, 0, rows);
  }

  void create(Connection connection) throws IOException {
    ColumnFamilyDescriptorBuilder family =
        options
            .apply(ColumnFamilyDescriptorBuilder.newBuilder(FAMILY))
            .setBlocksize(blockKiB << 10);
    try (Admin admin = connection.getAdmin()) {
      admin.createTable(
          TableDescriptorBuilder.newBuilder(table).setColumnFamily(family.build()).build());
    }
  }

  /** Writes the rows from {@code start} up to {@code end}, which may exceed the usual number. */
  void append(Connection connection, int start, int end) throws IOException {
    int rowsPerFlush = BYTES_PER_FLUSH / valueBytes;
    for (int first = start; first < end; first += rowsPerFlush) {
      writeAndFlush(connection, first, Math.min(end, first + rowsPerFlush), 1, 1);
    }
  }

  /** Each row's value in turn, after {@link #rewrite}, or a {@link #load} in one flush. */
  Supplier<byte[]> written() {
    Random random = new Random(0);
    return () -> value(random);
  }

  /** Rewrites every tenth row, into a new file. {@code version} starts at 2. */
  void update(Connection connection, int version) throws IOException {
    writeAndFlush(connection, version, rows, 10, version);
  }

  /** Like {@link #update}, for every row. */
  void rewrite(Connection connection, int version) throws IOException {
    writeAndFlush(connection, 0, rows, 1, version);
  }

  private void writeAndFlush(Connection connection, int first, int end, int step, int version)
      throws IOException {
    Random random = new Random(first);
    try (BufferedMutator mutator = connection.getBufferedMutator(table)) {
      for (int row = first; row < end; row += step) {
        Put put = new Put(key(row), version).addColumn(FAMILY, COLUMN, value(random));
        mutator.mutate(put.setDurability(Durability.SKIP_WAL));
      }
    }
    try (Admin admin = connection.getAdmin()) {
      admin.flush(table);
    }
  }

  /** Half to one and a half times the usual length, and two thirds zeros, so that it compresses. */
  byte[] value(Random random) {
    byte[] noise = new byte[(valueBytes / 2 + random.nextInt(valueBytes)) / 3];
    random.nextBytes(noise);
    return Bytes.padTail(noise, 2 * noise.length);
  }
}
