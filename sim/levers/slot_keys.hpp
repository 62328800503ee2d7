#pragma once

#include "sim/trials/census.hpp"

namespace bcsim::levers {

std::string slot_list(const std::vector<uint64_t>& sizes);

// The setting that adds the slots which `cache` needs for the blocks that `today` caches. It is
// empty if there is none to add.
Overrides slots_for_all(const Run& cache, const Run& today, const trials::Census& census);

// The blocks that `config` would have, of the families to which it gives another BLOCKSIZE.
std::vector<trials::Blocks> new_blocks_in(const ServerConfig& config, const trials::Census& census);
// The setting that adds slots for those. It is empty if the cache's slots suit them already.
Overrides slots_for_new_blocks(const ServerConfig& config, const trials::Census& census);

}  // namespace bcsim::levers
