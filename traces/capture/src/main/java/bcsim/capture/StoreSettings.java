package bcsim.capture;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptor;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.util.Bytes;

/** Describes a family: its attributes, and the server's keys that have another value for it. */
final class StoreSettings {
  private static final String TIERING_TYPE = "hbase.hstore.datatiering.type";

  private static final List<String> TIERING_KEYS =
      Arrays.asList(
          TIERING_TYPE,
          "hbase.hstore.datatiering.hot.age.millis",
          "hbase.hstore.datatiering.grace.period.millis");

  /** A key, the field of CacheConfig that it sets, and the attribute that also turns it on. */
  private enum Switch {
    ON_READ("hbase.block.data.cacheonread", Member.CACHES_ON_READ, family -> false),
    COMPRESSED("hbase.block.data.cachecompressed", Member.CACHES_COMPRESSED, family -> false),
    COMPACTED("hbase.rs.cachecompactedblocksonwrite", Member.CACHES_COMPACTED, family -> false),
    ON_WRITE(
        "hbase.rs.cacheblocksonwrite",
        Member.CACHES_ON_WRITE,
        ColumnFamilyDescriptor::isCacheDataOnWrite),
    INDEXES(
        "hfile.block.index.cacheonwrite",
        Member.CACHES_INDEXES_ON_WRITE,
        ColumnFamilyDescriptor::isCacheIndexesOnWrite),
    BLOOMS(
        "hfile.block.bloom.cacheonwrite",
        Member.CACHES_BLOOMS_ON_WRITE,
        ColumnFamilyDescriptor::isCacheBloomsOnWrite),
    PREFETCH(
        "hbase.rs.prefetchblocksonopen",
        Member.PREFETCHES,
        ColumnFamilyDescriptor::isPrefetchBlocksOnOpen),
    EVICT(
        "hbase.rs.evictblocksonclose",
        Member.EVICTS_ON_CLOSE,
        ColumnFamilyDescriptor::isEvictBlocksOnClose);

    final String key;
    final Member field;
    final Predicate<ColumnFamilyDescriptor> attribute;

    /** Looking a member up is slow, and a server may have thousands of families. */
    final boolean exists;

    Switch(String key, Member field, Predicate<ColumnFamilyDescriptor> attribute) {
      this.key = key;
      this.field = field;
      this.attribute = attribute;
      exists = field.exists();
    }

    /** Whether the server's key and the family's attributes account for the value. */
    boolean explains(boolean inForce, Configuration server, ColumnFamilyDescriptor family) {
      if (this == ON_READ) {
        return inForce == (server.getBoolean(key, true) && family.isBlockCacheEnabled());
      }
      // In some releases BLOCKCACHE turns all the others off too.
      return inForce == (server.getBoolean(key, false) || attribute.test(family))
          || !inForce && !family.isBlockCacheEnabled();
    }
  }

  private StoreSettings() {}

  static Map<String, String> of(HStore store, Configuration server) {
    ColumnFamilyDescriptor family = store.getColumnFamilyDescriptor();
    Map<String, String> settings = attributes(family);
    for (Switch each : Switch.values()) {
      if (each.exists) {
        boolean inForce = (Boolean) each.field.of(store.getCacheConfig());
        if (overrides(store, each.key) || !each.explains(inForce, server, family)) {
          settings.put(each.key, "" + inForce);
        }
      }
    }
    for (String key : TIERING_KEYS) {
      String inForce = configuration(store).get(key);
      if (inForce != null && (overrides(store, key) || !inForce.equals(server.get(key)))) {
        settings.put(key, inForce);
      }
    }
    return settings;
  }

  static boolean hasCustomTiering(HStore store) {
    return "CUSTOM".equals(configuration(store).get(TIERING_TYPE));
  }

  private static Configuration configuration(HStore store) {
    return (Configuration) Member.STORE_CONFIGURATION.of(store);
  }

  private static boolean overrides(HStore store, String key) {
    ColumnFamilyDescriptor family = store.getColumnFamilyDescriptor();
    return family.getConfigurationValue(key) != null
        || family.getValue(Bytes.toBytes(key)) != null
        || store.getHRegion().getTableDescriptor().getValue(key) != null;
  }

  private static Map<String, String> attributes(ColumnFamilyDescriptor family) {
    Map<String, String> attributes = new TreeMap<>();
    attributes.put("BLOCKCACHE", "" + family.isBlockCacheEnabled());
    attributes.put("BLOCKSIZE", "" + family.getBlocksize());
    attributes.put("BLOOMFILTER", family.getBloomFilterType().name());
    attributes.put("CACHE_BLOOMS_ON_WRITE", "" + family.isCacheBloomsOnWrite());
    attributes.put("CACHE_DATA_ON_WRITE", "" + family.isCacheDataOnWrite());
    attributes.put("CACHE_INDEX_ON_WRITE", "" + family.isCacheIndexesOnWrite());
    attributes.put("COMPRESSION", family.getCompressionType().name());
    attributes.put("DATA_BLOCK_ENCODING", family.getDataBlockEncoding().name());
    attributes.put("EVICT_BLOCKS_ON_CLOSE", "" + family.isEvictBlocksOnClose());
    attributes.put("IN_MEMORY", "" + family.isInMemory());
    attributes.put("PREFETCH_BLOCKS_ON_OPEN", "" + family.isPrefetchBlocksOnOpen());
    return attributes;
  }
}
