#pragma once

#include "sim/trials/census.hpp"

namespace bcsim::levers {

std::string slot_list(const std::vector<uint64_t>& sizes);

// The setting that adds the slots which `cache` needs for the blocks that `today` caches. It is
// empty if there is none to add.
Overrides slots_for_all(const Run& cache, const Run& today, const trials::Census& census);

}  // namespace bcsim::levers
