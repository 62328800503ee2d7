package bcsim.live;

import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.util.JSONBean;

/** Gives what an operator sees of the cache without an agent. */
final class Statistics {
  private Statistics() {}

  /** It uses the writer behind /jmx, so that the server need open no web port. */
  static void dump(Path file) throws Exception {
    MBeanServer beans = ManagementFactory.getPlatformMBeanServer();
    try (PrintWriter text = new PrintWriter(Files.newBufferedWriter(file));
        JSONBean.Writer json = new JSONBean().open(text)) {
      json.write(beans, new ObjectName("*:*"), null, false);
    }
  }

  /** Each tier logs the line that its timer would log every five minutes. */
  static void log(BlockCache cache) throws ReflectiveOperationException {
    BlockCache[] tiers = cache.getBlockCaches();
    for (BlockCache tier : tiers == null ? new BlockCache[] {cache} : tiers) {
      tier.getClass().getMethod("logStats").invoke(tier);
    }
  }
}
