#include "policies/hbase/slab/slab_layout.hpp"

#include <algorithm>
#include <cmath>

#include "common/error.hpp"
#include "policies/hbase/common_settings.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

// HBase multiplies proportions as exact decimals; trillionths do the same for any that is typed.
constexpr uint64_t whole_proportion = 1'000'000'000'000;

std::vector<uint64_t> segment_limits(uint64_t blocks, uint64_t blocks_to_split) {
  uint64_t segments = 1;
  while (segments < 4 && segments * blocks_to_split <= blocks) segments *= 2;
  std::vector<uint64_t> limits(segments, blocks / segments);
  for (uint64_t i = 0; i < blocks % segments; ++i) ++limits[i];
  return limits;
}

}  // namespace

std::vector<SlabLayout> lay_out_slabs(const CacheContext& context) {
  const uint64_t usual = assumed_block_size(context.settings);
  const Setting sizes_setting{
      "hbase.offheapcache.slab.sizes", fmt::format("{},{}", usual * 11 / 10, usual * 21 / 10),
      "Slot size of each slab; by default 1.1 and 2.1 assumed blocks", 1, INT32_MAX};
  const Setting proportions_setting{"hbase.offheapcache.slab.proportions", "0.8,0.2",
                                    "Share of the capacity for each slab", 1e-9, 1};
  const std::vector<uint64_t> sizes = context.settings.byte_list(sizes_setting);
  const std::vector<double> proportions = context.settings.number_list(proportions_setting);
  if (sizes.empty() || sizes.size() != proportions.size() || sizes.size() > 1000) {
    fail("{} has {} values and {} has {}; give one proportion for each of 1 to 1000 sizes",
         sizes_setting.key, sizes.size(), proportions_setting.key, proportions.size());
  }

  std::vector<SlabLayout> slabs;
  uint64_t assigned = 0;
  for (size_t i = 0; i < sizes.size(); ++i) {
    const auto share = static_cast<uint64_t>(std::llround(proportions[i] * whole_proportion));
    assigned += share;
    const __uint128_t per_slot = __uint128_t{sizes[i]} * whole_proportion;
    const auto slots = static_cast<uint64_t>(__uint128_t{context.capacity} * share / per_slot);
    if (slots == 0) {
      fail("the slab of {}-byte slots gets no slot; the minimum capacity is {} bytes", sizes[i],
           static_cast<uint64_t>((per_slot + share - 1) / share));
    }
    const uint64_t blocks_to_split = context.release_has(profile::slab_splits_when_small) ? 2 : 20;
    slabs.push_back(
        {static_cast<uint32_t>(sizes[i]), slots, segment_limits(slots - 1, blocks_to_split)});
  }
  if (assigned > whole_proportion) fail("{} sum to more than 1", proportions_setting.key);
  std::ranges::sort(slabs, {}, &SlabLayout::slot_size);
  if (std::ranges::adjacent_find(slabs, {}, &SlabLayout::slot_size) != slabs.end()) {
    fail("{} names a size twice", sizes_setting.key);
  }
  return slabs;
}

}  // namespace bcsim
