package bcsim.capture;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TenantsTest {
  @ParameterizedTest
  @CsvSource({
    "hdfs://nn:8020/hbase/data/default/users/region/f/file, users",
    "hdfs://nn:8020/hbase/data/hbase/meta/1588230740/info/file, hbase:meta",
    "/hbase/data/shop/orders/region/.tmp/f/file, shop:orders",
    "/hbase/mobdir/data/default/photos/region/f/file, photos",
    "/data/data/data/data/data/data/data, data:data",
    "/user/someone/staging/bulk/load/f/file, ''",
    "/file, ''",
    "shop:orders, shop:orders",
    ", ''",
  })
  void findsTheTable(String owner, String table) {
    assertEquals(table, Tenants.of(owner));
  }
}
