#include <map>

#include "common/random.hpp"
#include "policies/hbase/bucket/allocator.hpp"
#include "tests/support/catch.hpp"

namespace bcsim {

TEST_CASE("no two blocks ever share a slot, and a bucket holds one size at a time") {
  const std::vector<uint32_t> sizes = {256, 768, 2048};
  constexpr uint32_t bucket_bytes = 4 * 2048;
  BucketAllocator allocator(12 * bucket_bytes, sizes);
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> size_in_slot;

  Random random(GENERATE(1, 2, 3));
  uint64_t faults = 0;
  uint64_t refusals = 0;
  for (BlockId block = 0; block < 20'000; ++block) {
    // Filling and draining by turns moves buckets between the classes.
    if (!size_in_slot.empty() && random.below(10) < (block / 500 % 2 == 0 ? 2 : 8)) {
      const auto taken =
          std::next(size_in_slot.begin(), static_cast<long>(random.below(size_in_slot.size())));
      allocator.release({taken->first.first, taken->first.second}, taken->second);
      size_in_slot.erase(taken);
      continue;
    }
    const auto size_class = static_cast<uint32_t>(random.below(sizes.size()));
    const uint32_t size = sizes[size_class];
    const auto slot = allocator.allocate(size_class, block, size);
    if (!slot) {
      ++refusals;
      continue;
    }
    const auto neighbour = size_in_slot.lower_bound({slot->bucket, 0});
    if (neighbour != size_in_slot.end() && neighbour->first.first == slot->bucket &&
        neighbour->second != size)
      ++faults;
    if (slot->bucket >= 12 || (slot->index + 1) * size > bucket_bytes) ++faults;
    if (!size_in_slot.emplace(std::pair(slot->bucket, slot->index), size).second) ++faults;
  }
  CHECK(faults == 0);
  CHECK(refusals > 0);
}

TEST_CASE("a block goes to the smallest slot that holds it") {
  const SlotSizes sizes({100, 300, 72089, 2'000'000});
  const std::map<uint32_t, uint32_t> class_of = {{0, 0},     {100, 0},       {101, 1},
                                                 {300, 1},   {301, 2},       {72089, 2},
                                                 {72090, 3}, {2'000'000, 3}, {2'000'001, 4}};
  for (const auto& [bytes, expected] : class_of) CHECK(sizes.class_of(bytes) == expected);
}

}  // namespace bcsim
