package bcsim.live;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.KeyValue;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptor;
import org.apache.hadoop.hbase.io.hfile.CacheConfig;
import org.apache.hadoop.hbase.io.hfile.HFileContextBuilder;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.StoreFileWriter;
import org.apache.hadoop.hbase.tool.BulkLoadHFiles;

/** Loads {@link Dataset#ARCHIVE}. Puts would take minutes, so it is one bulk-loaded file of zeros. */
final class Archive {
  private Archive() {}

  static void load(LocalServer server) throws IOException, InterruptedException {
    Dataset dataset = Dataset.ARCHIVE;
    dataset.create(server.connection);
    HStore store = server.store(dataset.table);
    ColumnFamilyDescriptor family = store.getColumnFamilyDescriptor();
    Configuration conf = server.regionServer.getConfiguration();
    Path file = new Path(conf.get("hbase.tmp.dir"), "bulk/archive");
    HFileContextBuilder context =
        new HFileContextBuilder()
            .withBlockSize(family.getBlocksize())
            .withCompression(family.getCompressionType());
    StoreFileWriter writer =
        new StoreFileWriter.Builder(conf, CacheConfig.DISABLED, store.getFileSystem())
            .withFilePath(file)
            .withFileContext(context.build())
            .build();
    byte[] zeros = new byte[dataset.valueBytes];
    for (int row = 0; row < dataset.rows; row++) {
      writer.append(new KeyValue(Dataset.key(row), Dataset.FAMILY, Dataset.COLUMN, 1, zeros));
    }
    writer.close();
    BulkLoadHFiles.create(conf).bulkLoad(dataset.table, Map.of(Dataset.FAMILY, List.of(file)));
  }
}
