#pragma once

#include <cstdint>
#include <vector>

#include "policies/cache.hpp"

namespace bcsim {

struct SlabLayout {
  uint32_t slot_size;
  uint64_t slots;                        // one of them always stays spare
  std::vector<uint64_t> segment_limits;  // blocks in each of Guava's 1, 2 or 4 LRU lists
};

// SlabCache's slabs for this capacity and these settings, by ascending slot size.
std::vector<SlabLayout> lay_out_slabs(const CacheContext& context);

}  // namespace bcsim
