package differential;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * HBase's keys and Cacheables for a trace's blocks. A Cacheable reports its block's sizes and type,
 * but its only content is a four-byte serial number, from which it is restored.
 */
final class Blocks {
  record Entry(Object key, Object cacheable) {}

  private final Release release;
  private final Class<?> cacheableType;
  private final Constructor<?> newKey;
  private final Object deserializer;
  private final Map<Access.Block, Entry> entries = new HashMap<>();
  private final List<Object> bySerial = new ArrayList<>();
  private int deserializerId;

  Blocks(Release release) {
    this.release = release;
    cacheableType = release.type("Cacheable");
    newKey = Mirror.findConstructor(release.type("BlockCacheKey"), "", 0L).orElseThrow();
    deserializer =
        Mirror.implement(
            release.type("CacheableDeserializer"),
            (self, method, arguments) ->
                method.getName().equals("deserialize")
                    ? restore(((ByteBuffer) arguments[0]).getInt(0))
                    : Integer.valueOf(deserializerId));
    if (release.has("CacheableDeserializerIdManager")) {
      Method register =
          Mirror.method(release.type("CacheableDeserializerIdManager"), "registerDeserializer", 1);
      deserializerId = (Integer) Mirror.invoke(register, null, deserializer);
    }
  }

  Entry entry(Access.Block block) {
    return entries.computeIfAbsent(block, this::create);
  }

  Object restore(int serial) {
    return bySerial.get(serial);
  }

  /** One instance serves every trace, because HBase has room for few deserializers. */
  void forget() {
    entries.clear();
    bySerial.clear();
  }

  private Entry create(Access.Block block) {
    int serial = bySerial.size();
    Object type = release.blockType(block.type());
    Integer size = block.size();
    Long heapSize = (long) block.heapSize();
    Object cacheable =
        Mirror.implement(
            cacheableType,
            (self, method, arguments) ->
                switch (method.getName()) {
                  case "heapSize" -> heapSize;
                  case "getSerializedLength" -> size;
                  case "getBlockType" -> type;
                  case "getDeserializer" -> deserializer;
                  case "serialize" -> ((ByteBuffer) arguments[0]).putInt(0, serial);
                  case "retain" -> self;
                  case "release" -> false;
                  case "getSchemaMetrics", "getMemoryType" -> null;
                  default -> throw new UnsupportedOperationException(method.toString());
                });
    bySerial.add(cacheable);
    Object key = Mirror.unchecked(() -> newKey.newInstance(block.file(), block.offset()));
    return new Entry(key, cacheable);
  }
}
