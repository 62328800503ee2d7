#pragma once

#include <map>
#include <vector>

#include "sim/engine/batch.hpp"

namespace bcsim {

// Settings must still work once blocks have grown by this factor, as when rows get wider.
inline constexpr double block_headroom = 1.05;

// Learns the sizes of the blocks that a cache would hold, and fits slot sizes to them, with
// that headroom.
class SlotFitter {
 public:
  struct Slot {
    uint64_t size;    // a multiple of 256
    uint64_t weight;  // of the blocks that take this slot
  };

  SlotFitter(bool data_only, bool compressed) : data_only_(data_only), compressed_(compressed) {}

  void feed(const Batch& batch);
  // At most `count` sizes, ascending, that waste least on the smallest `coverage` of the blocks.
  // Larger blocks go uncached. Empty if no block was seen.
  std::vector<Slot> fit(size_t count, double coverage) const;

 private:
  std::vector<Slot> bins(double coverage) const;

  bool data_only_;
  bool compressed_;
  std::vector<uint8_t> uses_;             // by block, up to a few
  std::map<uint64_t, uint64_t> weights_;  // by the smallest slot that holds the blocks
};

}  // namespace bcsim
