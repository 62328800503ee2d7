// Whether a cache has room for the blocks of every family, read or not.
#pragma once

#include "sim/gate/transition.hpp"
#include "sim/trials/census.hpp"

namespace bcsim::gate {

// The room that a cache gives to a data block.
struct Slots {
  explicit Slots(const Run& run);

  uint64_t stored_size(const trials::Blocks& blocks) const {
    return is_compressed ? blocks.disk_size : blocks.size;
  }
  // Nothing if such a block is too big to cache.
  std::optional<uint64_t> room_for(uint64_t bytes) const;
  void add(uint64_t size);

  std::vector<uint64_t> sizes;  // ascending; empty for a cache on the heap
  uint64_t largest_block = UINT64_MAX;
  bool is_compressed = false;
};

// The least slot that still holds such a block when it has grown.
uint64_t slot_with_headroom(uint64_t bytes);
// Adds slot sizes until the gate has no objection to them.
Slots with_slots_for_all(Slots slots, const Slots& today, const trials::Census& census);

Objection leaves_blocks_without_slots(const Transition& transition, const trials::Census& census);
Objection makes_blocks_too_big(const Transition& transition, const trials::Census& census);

}  // namespace bcsim::gate
