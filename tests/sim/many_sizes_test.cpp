// The methods that give many sizes in one pass, against the plain policy.
#include <algorithm>

#include "common/random.hpp"
#include "sim/evaluator/fifo_clocks.hpp"
#include "sim/evaluator/stack_distance.hpp"
#include "tests/support/catch.hpp"

namespace bcsim {
namespace {

constexpr uint32_t largest_block = 200;

// Random rows, caches and warm-up. Reads are skewed, and some caches hold just a block or two.
struct RandomCase {
  explicit RandomCase(uint64_t seed, size_t sizes) : random(seed) {
    blocks = static_cast<uint32_t>(2 + random.below(uint64_t{8} << seed % 9));
    for (size_t i = 0; i < 3000; ++i) {
      const auto block = static_cast<BlockId>(random.below(1 + random.below(blocks)));
      const auto size =
          static_cast<uint32_t>(seed % 3 == 0 ? 100 : 1 + mix_bits(block) % largest_block);
      rows.push_back({.block = block, .size = size, .heap_size = size, .time = 0});
    }
    for (size_t i = 0; i < sizes; ++i)
      capacities.push_back(largest_block + 100 * random.below(1 + random.below(blocks)));
    options.warmup_reads = random.below(2) * random.below(1000);
  }

  Access& any_row() { return rows[random.below(rows.size())]; }

  template <class Kernel>
  void feed(Kernel& method) {
    for (std::span<const Access> rest = rows; !rest.empty();) {
      const std::span part = rest.first(std::min(rest.size(), 1 + random.below(700)));
      method.feed(
          {part, static_cast<uint64_t>(std::ranges::count(part, Op::read, &Access::op)), blocks});
      rest = rest.subspan(part.size());
    }
  }

  // Holds every result that the method gives equal to a replay, and returns how many it gave.
  template <class Kernel>
  size_t check(std::string_view policy) {
    std::vector<Kernel> methods;
    for (const InstructionSet instructions : {InstructionSet::portable, best_instruction_set()})
      feed(methods.emplace_back(capacities, options, instructions));
    size_t results = 0;
    for (const uint64_t capacity : capacities) {
      const Run run = *resolve({.policy = &find_policy(policy), .capacity = capacity}, {});
      const Names files;
      const Catalog catalog(files);
      Simulation plain(run, options, catalog);
      feed(plain);
      const TraceSummary trace{.tenants = {""}};
      const ReadFigures wanted = plain.finish(trace).reads;
      for (const Kernel& method : methods) {
        const std::optional<RunResult> result = method.result(run, trace);
        if (!result) continue;
        CAPTURE(capacity);
        REQUIRE(result->reads.reads == wanted.reads);
        REQUIRE(result->reads.hits == wanted.hits);
        if (result->method == Method::replay) REQUIRE(result->reads.hit_bytes == wanted.hit_bytes);
        ++results;
      }
    }
    return results / methods.size();
  }

  Random random;
  uint32_t blocks;
  std::vector<Access> rows;
  std::vector<uint64_t> capacities;
  ReplayOptions options;
};

TEST_CASE("stack distances give LRU's hits on plain reads") {
  for (uint64_t seed = 0; seed < 90; ++seed) {
    CAPTURE(seed);
    RandomCase random(seed, 1 + seed % 7);
    CHECK(random.check<StackDistances>("lru") == random.capacities.size());
  }
}

TEST_CASE("stack distances give LRU's hits or nothing after an unusual row") {
  size_t refused = 0;
  for (uint64_t seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    RandomCase random(seed, 3);
    Access& row = random.any_row();
    if (seed % 8 == 0) row.op = Op::evict;
    if (seed % 8 == 1) row.flags = Access::no_caching_flag;
    if (seed % 8 == 2) row.heap_size = 0;
    if (seed % 8 == 3) row = {.block = random.blocks++, .size = 1000, .heap_size = 1, .time = 0};
    if (seed % 8 >= 4) row.size = static_cast<uint32_t>(random.random.below(largest_block));
    refused += 3 - random.check<StackDistances>("lru");
  }
  CHECK(refused >= 45 * 3);
  CHECK(refused < 120 * 3);
}

TEST_CASE("byte clocks give FIFO's hits on any rows but evictions") {
  for (uint64_t seed = 0; seed < 90; ++seed) {
    CAPTURE(seed);
    RandomCase random(seed, 1 + seed % FifoClocks::most_sizes);
    if (seed % 10 == 9) random.capacities.front() = UINT64_MAX / 2;
    for (uint64_t i = 0; i < 100 * (seed % 2); ++i) {
      random.any_row().size =
          static_cast<uint32_t>(random.random.below(3) * random.random.below(600));
      random.any_row().flags = Access::no_caching_flag;
      random.any_row().op = std::array{Op::insert, Op::resident, Op::written}[i % 3];
    }
    random.any_row().heap_size = 0;
    random.any_row() = {.op = seed % 5 == 0 ? Op::restart : Op::evict, .time = 0};
    CHECK(random.check<FifoClocks>("fifo") == random.capacities.size());

    random.rows.push_back({.block = 0, .op = Op::evict, .time = 0});
    CHECK(random.check<FifoClocks>("fifo") == 0);
  }
}

}  // namespace
}  // namespace bcsim
