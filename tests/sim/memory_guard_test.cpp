#include "sim/evaluator/memory_guard.hpp"

#include <map>

#include "common/flat_array.hpp"
#include "common/units.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace bcsim {
namespace {

// On a machine with 4,096,000 bytes available, and these other files.
uint64_t available_with(std::map<std::string, std::string> files) {
  const test::Scratch root;
  files["proc/meminfo"] = "MemTotal: 9000 kB\nMemFree: 1000 kB\nMemAvailable:   4000 kB\n";
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories(std::filesystem::path(root.path(name)).parent_path());
    root.write(name, text);
  }
  return available_memory(root.folder());
}

TEST_CASE("the available memory is the least that the machine and each cgroup have left") {
  CHECK(available_memory("/no/such/folder") == UINT64_MAX);
  CHECK(available_with({}) == 4'096'000);
  CHECK(available_with({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "max\n"}}) ==
        4'096'000);
  CHECK(available_with({{"proc/self/cgroup", "0::/jobs/one\n"},
                        {"sys/fs/cgroup/jobs/one/memory.max", "900\n"},
                        {"sys/fs/cgroup/jobs/memory.max", "1000\n"},
                        {"sys/fs/cgroup/jobs/memory.stat", "anon_thp 5\nanon 300\nfile 600\n"}}) ==
        700);
  CHECK(available_with({{"proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/1\n"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"},
                        {"sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 200\n"}}) == 800);
}

TEST_CASE("holders give way only while the process is over budget, and never the last") {
  MemoryGuard guard(32 * mib);
  for (int i = 0; i < 3; ++i) guard.add_holder();
  const auto touched = [] {
    FlatArray<char> bytes(64 * mib);
    std::ranges::fill(bytes, 1);
    return bytes;
  };
  CHECK_FALSE(guard.must_give_way());
  FlatArray<char> held = touched();
  CHECK(guard.must_give_way());
  held = {};
  CHECK_FALSE(guard.must_give_way());
  held = touched();
  CHECK(guard.must_give_way());
  CHECK_FALSE(guard.must_give_way());
}

}  // namespace
}  // namespace bcsim
