#include "common/units.hpp"

#include "common/error.hpp"
#include "tests/support/catch.hpp"

namespace bcsim {

TEST_CASE("every spelling of a byte unit is a power of 1024") {
  for (const char* text :
       {"64KiB", "64KB", "64k", " 64 kb ", "65536", "65536B", "0.0625MiB", "0,0625m"}) {
    CHECK(parse_bytes(text) == 65536);
  }
  CHECK(parse_bytes("3e9B") == 3'000'000'000);
  CHECK(parse_bytes("1TiB") == uint64_t{1} << 40);
}

TEST_CASE("a cache size resolves against the block size or the footprint") {
  CHECK(CacheSize::parse("10blocks").resolve(4096, 0) == 40960);
  CHECK(CacheSize::parse("12.5%").resolve(4096, 800) == 100);
  CHECK(CacheSize::parse("2g").resolve(4096, 800) == 2 * gib);
}

TEST_CASE("doubtful numbers are refused with the cause") {
  CHECK_THROWS_WITH(CacheSize::parse("100"), says("needs a unit"));
  CHECK_THROWS_WITH(CacheSize::parse("0MiB"), says("above zero"));
  CHECK_THROWS_WITH(parse_bytes("1,024MiB"), says("decimals or thousands"));
  CHECK_THROWS_WITH(parse_bytes("9999999PiB"), says("too large"));
  CHECK_THROWS_WITH(parse_count("1.5"), says("whole number"));
  CHECK_THROWS_WITH(parse_count("-1"), says("negative"));
  CHECK_THROWS_WITH(parse_number("nan"), says("not a number"));
  CHECK_THROWS_WITH(parse_duration("5"), says("unit of time"));
}

TEST_CASE("durations are nanoseconds") {
  CHECK(parse_duration("0") == 0);
  CHECK(parse_duration("0.3ms") == 300'000);
  CHECK(parse_duration("2 min") == 120 * second);
}

TEST_CASE("figures print in the largest unit that fits") {
  CHECK(format_bytes(1536) == "1.5 KiB");
  CHECK(format_bytes(1023) == "1023 B");
  CHECK(format_duration(2.5e6) == "2.5 ms");
  CHECK(format_count(1234567) == "1,234,567");
  CHECK(format_count(123) == "123");
}

TEST_CASE("a misspelt or shortened name finds the intended one") {
  CHECK(suggestion("bukcet", {"slab", "bucket"}) == "; did you mean 'bucket'?");
  CHECK(suggestion("minfactor", {"seed", "hbase.bucketcache.minfactor"}) ==
        "; did you mean 'hbase.bucketcache.minfactor'?");
}

}  // namespace bcsim
