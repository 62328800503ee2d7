// The expected digests are the JDK's own orders, printed by ContainerOrders.java.
#include <algorithm>
#include <numeric>

#include "policies/hbase/java/map_order.hpp"
#include "policies/hbase/java/set_order.hpp"
#include "tests/support/catch.hpp"
#include "traces/block_index.hpp"

namespace bcsim::java {
namespace {

struct ContainerCase {
  uint64_t expected_keys;
  int crowding;  // all but a few bins in 2^crowding stay empty
  uint32_t keys;
  uint32_t map_digest;
  uint32_t set_digest;
};

constexpr std::array<ContainerCase, 6> container_cases = {{
    {0, 0, 900, 667728, 710815},
    {0, 5, 60, 122978, 963576},
    {3, 4, 700, 231652, 39534},
    {40, 9, 70, 671727, 59526},
    {10, 7, 900, 426353, 447250},
    {9000, 8, 900, 562091, 534686},
}};

// Blocks whose offset is their hash.
struct CrowdedKeys {
  explicit CrowdedKeys(const ContainerCase& shape) {
    std::vector<BlockKey> keys;
    for (uint32_t id = 0; id < shape.keys; ++id) {
      keys.push_back(
          {spread((id * 0x9e3779b1 << shape.crowding) + (shape.crowding == 0 ? 0 : id % 3))});
    }
    std::vector<Access> rows(keys.size());
    index.assign(rows, keys);
    hashes.grow(shape.keys);
  }

  Names files;
  BlockIndex index{files};
  KeyHashes hashes{index.catalog()};
};

uint32_t fold_order(uint32_t digest, const std::vector<BlockId>& order) {
  for (const BlockId block : order) digest = (digest * 31 + block) % 1'000'003;
  return digest;
}

}  // namespace

TEST_CASE("a churning ConcurrentHashMap iterates as the JDK's, through resizes and tree bins") {
  const ContainerCase shape = GENERATE(from_range(container_cases));
  const CrowdedKeys keys(shape);
  std::vector<BlockId> held;
  std::vector<uint64_t> ranks(shape.keys);  // 0: absent
  ConcurrentMapOrder map(shape.expected_keys, keys.hashes, [&](BlockId block) {
    return ranks[block] == 0 ? nullptr : &ranks[block];
  });
  uint32_t digest = 0;
  uint32_t random = 1;
  for (int step = 1; step <= 20'000; ++step) {
    random = random * 1664525 + 1013904223;
    const BlockId block = (random >> 8) % shape.keys;
    if (std::erase(held, block) == 0) {
      held.push_back(block);
      map.add(block, keys.hashes[block], ranks[block]);
    } else {
      map.erase(block, keys.hashes[block]);
      ranks[block] = 0;
    }
    if (step % 100 == 0) digest = fold_order(digest, map.blocks_in_order(held));
  }
  CHECK(digest == shape.map_digest);
}

TEST_CASE("a HashSet iterates as the JDK's, through resizes and tree bins") {
  const ContainerCase shape = GENERATE(from_range(container_cases));
  const CrowdedKeys keys(shape);
  uint32_t digest = 0;
  for (size_t count = 10; count <= shape.keys; count += 10) {
    std::vector<BlockId> blocks(count);
    std::iota(blocks.begin(), blocks.end(), 0);
    digest = fold_order(digest, hash_set_order(blocks, keys.hashes));
  }
  CHECK(digest == shape.set_digest);
}

}  // namespace bcsim::java
