#include <string>
#include <vector>

#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {
namespace {

TraceSummary summary_of_text(std::string_view text) {
  const test::Scratch scratch;
  return summarise({.paths = {scratch.write("trace", text)}});
}

TEST_CASE("listed and written blocks have ids, but count only once they are used") {
  for (const std::string name : {"csv/version-2.csv", "bcsim/version-2.bcsim"}) {
    INFO(name);
    TraceReader reader({.paths = {BCSIM_ROOT "/tests/fuzz/seeds/" + name}});
    std::vector<Access> rows(100);
    rows.resize(reader.read(rows));
    std::vector<size_t> first_uses;
    for (size_t i = 0; i < rows.size(); ++i) {
      if ((rows[i].flags & Access::first_use_flag) != 0) first_uses.push_back(i);
    }
    // The insert and the read of written blocks, and no read of a listed one.
    CHECK(first_uses == std::vector<size_t>{10, 14});

    const TraceSummary trace = reader.summary();
    CHECK(trace.reads == 3);
    CHECK(trace.blocks == 4);
    CHECK(trace.footprint_bytes == 100 + 500 + 400 + 700);
    CHECK(trace.known_blocks == 7);
    CHECK(trace.known_bytes == 2800);
    CHECK(trace.listing.value_or(Listing{}).blocks == 3);
    CHECK(trace.listing.value_or(Listing{}).bytes == 600);
    CHECK(trace.families == std::vector<std::string>{"", "cf", "a b"});

    const Access& prefetched = rows.at(11);
    CHECK(prefetched.block == rows[8].block);
    CHECK(prefetched.file() == reader.catalog()[prefetched.block].file);
    CHECK(prefetched.data_blocks() == 3);
    CHECK(rows[5].block == no_block);
    CHECK(rows[5].file() == prefetched.file());

    const ServerSetup expected = {
        .release = "2.6.4",
        .heap = 1029177344,
        .xmx = gib,
        .direct_memory = 2 * gib,
        .properties = {{"hbase.bucketcache.bucket.sizes", "5120,9216"},
                       {"hbase.bucketcache.ioengine", "file:/mnt/a b=100%,"}},
        .families = {{"ns:orders", {{"cf", {{"BLOCKCACHE", "true"}, {"IN_MEMORY", "false"}}}}},
                     {"users", {{"a b", {}}}}},
        .measured = {{"bcsim.storage.latency", "250us"}}};
    CHECK((trace.setup == expected));
  }
}

TEST_CASE("an empty listing differs from none") {
  CHECK(!summary_of_text("# bcsim-trace: 2\nkey\n1\n").listing);
  CHECK(!summary_of_text("op,key\nread,1\nrestart,\nresident,2\n").listing);
  const TraceSummary empty = summary_of_text("# bcsim-trace: 2\n# listed: 1\nkey\n1\n");
  CHECK(empty.listing.value_or(Listing{1}).blocks == 0);
  CHECK(!empty.setup);
}

TEST_CASE("the fingerprint covers each new field") {
  const auto fingerprint = [](const std::string& row) {
    return summary_of_text(
               "# bcsim-trace: 2\nop,file,offset,family,cause,priority,untyped,"
               "data_blocks,total_kib\n" +
               row)
        .fingerprint;
  };
  CHECK(fingerprint("read,f,0,cf,,,,,") != fingerprint("read,f,0,,,,,,"));
  CHECK(fingerprint("read,f,0,,,,1,,") != fingerprint("read,f,0,,,,,,"));
  CHECK(fingerprint("insert,f,0,,flush,,,,") != fingerprint("insert,f,0,,,,,,"));
  CHECK(fingerprint("resident,f,0,,,multi,,,") != fingerprint("resident,f,0,,,,,,"));
  CHECK(fingerprint("open,f,,,,,,1,") != fingerprint("open,f,,,,,,,1"));
}

}  // namespace
}  // namespace bcsim
