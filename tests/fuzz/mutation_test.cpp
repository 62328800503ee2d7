// The quick, seeded stand-in for scripts/fuzz.
#include <filesystem>
#include <set>

#include "common/random.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/catch.hpp"
#include "traces/io/input.hpp"

namespace bcsim::fuzz {
namespace {

std::string mutated(std::string bytes, Random& random) {
  constexpr std::string_view telling("\0\xff\x80\"#,;:.-e09 \t\r\n[{<", 20);
  for (uint64_t edits = 1 + random.below(3); edits > 0 && !bytes.empty(); --edits) {
    const size_t at = random.below(bytes.size());
    const size_t length = 1 + random.below(24);
    switch (random.below(5)) {
      case 0:
        bytes[at] = static_cast<char>(random.next());
        break;
      case 1:
        bytes.insert(at, random.below(2) == 0 ? 1 : length, telling[random.below(telling.size())]);
        break;
      case 2:
        bytes.erase(at, length);
        break;
      case 3:
        bytes.insert(at, bytes.substr(random.below(bytes.size()), length));
        break;
      default:
        bytes.resize(at);
    }
  }
  return bytes;
}

std::vector<std::string> seeds_of(const Target& target) {
  std::set<std::string> seeds;
  for (const auto& file :
       std::filesystem::directory_iterator(BCSIM_ROOT "/tests/fuzz/seeds/" + target.name)) {
    seeds.emplace(Input::of_file(file.path().string()).peek(file.file_size()));
  }
  return {seeds.begin(), seeds.end()};
}

TEST_CASE("every parser takes its seeds, and takes or cleanly refuses their mutations") {
  for (const Target& target : targets()) {
    INFO(target.name);
    const std::vector<std::string> seeds = seeds_of(target);
    REQUIRE(!seeds.empty());
    for (const std::string& seed : seeds) CHECK_NOTHROW(target.parse(seed));
    Random random(1);
    int refused = 0;
    for (int round = 0; round < target.quick_rounds; ++round) {
      INFO("round " << round);
      refused += target.accepts(mutated(seeds[random.below(seeds.size())], random)) ? 0 : 1;
    }
    CHECK(refused > 0);
  }
}

}  // namespace
}  // namespace bcsim::fuzz
