package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoresTest {
  @ParameterizedTest
  @CsvSource({
    "hdfs://nn:8020/hbase/data/default/users/region/f/file, users, f",
    "hdfs://nn:8020/hbase/data/hbase/meta/1588230740/info/file, hbase:meta, info",
    "/hbase/data/shop/orders/region/.tmp/f/file, shop:orders, f",
    "/hbase/mobdir/data/default/photos/region/f/file, photos, f",
    "/data/data/data/data/data/data/data, data:data, data",
    "/user/someone/staging/bulk/load/f/file, '', ''",
    "/file, '', ''",
  })
  void findsTheTableAndFamily(String path, String table, String family) {
    assertEquals(table, new Stores().at(path).table);
    assertEquals(family, new Stores().at(path).family);
  }
}
