#include <vector>

#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"
#include "traces/io/little_endian.hpp"
#include "traces/io/text_file.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {
namespace {

using namespace std::string_literals;

std::vector<Access> rows_of(std::string_view bytes) {
  const test::Scratch scratch;
  TraceReader reader({.paths = {scratch.write("trace", bytes)}});
  std::vector<Access> rows(100);
  rows.resize(reader.read(rows));
  return rows;
}

TEST_CASE("native columns are found by name, and empty cells take their defaults") {
  const auto rows = rows_of(
      "size,file,offset,time,op,type,in_memory,caching,heap_size,observed\n"
      "10,f,0,1700000000.000000001,read,LEAF_INDEX,1,0,12,1\n"
      ",g,0,1700000000.000000003,,,,,,\n"
      ",f,,,evict_file,,,,,\n");
  REQUIRE(rows.size() == 3);
  CHECK(rows[0].size == 10);
  CHECK(rows[0].heap_size == 12);
  CHECK(rows[0].disk_size == 10);
  CHECK(rows[0].type == BlockType::leaf_index);
  CHECK(rows[0].flags == (Access::in_memory_flag | Access::no_caching_flag |
                          Access::observed_hit_flag | Access::first_use_flag));
  CHECK(rows[1].block == 1);
  CHECK(rows[1].size == 65536);
  CHECK(rows[1].time == 2);
  CHECK(rows[1].flags == Access::first_use_flag);
  CHECK(rows[2].op == Op::evict_file);
  CHECK(rows[2].block == 0);
}

TEST_CASE("keys that are spelled differently never merge") {
  const auto rows = rows_of("key\n7\n007\n18446744073709551623\n7\n007\n");
  REQUIRE(rows.size() == 5);
  CHECK(rows[2].block == 2);
  CHECK(rows[3].block == 0);
  CHECK(rows[4].block == 1);
}

TEST_CASE("a bad row is refused with its line") {
  CHECK_THROWS_WITH(rows_of("key,size\na,1\n\nb,big\n"), says("trace:4: the size 'big'"));
}

TEST_CASE("oracleGeneral is detected, and a partial record is refused") {
  std::string bytes;
  for (const uint32_t size : {512, 0}) {
    append<uint32_t>(bytes, 5);
    append<uint64_t>(bytes, 99);
    append(bytes, size);
    append<int64_t>(bytes, -1);
  }
  const auto rows = rows_of(bytes);
  REQUIRE(rows.size() == 2);
  CHECK(rows[0].size == 512);
  CHECK(rows[1].size == 0);
  CHECK(rows[1].block == 0);
  CHECK_THROWS_WITH(rows_of(bytes + "abc"), says("byte 48: the last record is truncated"));
}

TEST_CASE("a text file becomes UTF-8 from any common encoding") {
  const test::Scratch scratch;
  for (const std::string& bytes :
       {"\xc3\xa9\n"s, "\xef\xbb\xbf\xc3\xa9\r\n"s, "\xe9\r"s, "\xff\xfe\xe9\0\r\0\n\0"s,
        "\xfe\xff\0\xe9\0\n"s, "\xff\xfe\0\0\xe9\0\0\0\n\0\0\0"s}) {
    CHECK(read_text_file(scratch.write("text", bytes)) == "\xc3\xa9\n");
  }
}

}  // namespace
}  // namespace bcsim
