#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "traces/access.hpp"
#include "traces/rows.hpp"

namespace bcsim {

// The blocks that a server's cache held. The agent lists them in no order, to spare the server's
// memory, and this gives them back least recently used first.
class CaptureListing {
 public:
  static constexpr size_t tiers = 2;

  struct Resident {
    Access row;
    BlockKey key;
    uint64_t last_use = 0;  // the counter of the block's own tier
  };

  void add(size_t tier, const Resident& resident) { tiers_.at(tier).push_back(resident); }
  // Call it after the last add(), and before the first take().
  void sort();

  bool empty() const { return tiers_[0].empty() && tiers_[1].empty(); }
  Resident take();

 private:
  std::array<std::vector<Resident>, tiers> tiers_;
  std::array<size_t, tiers> taken_{};
};

}  // namespace bcsim
