// Captures that are cut from a long trace, as the agent would have taken them.
#pragma once

#include "sim/server/config.hpp"

namespace bcsim::coverage {

struct Window {
  uint64_t first_read = 0;
  uint64_t reads = 0;
};

struct ListedBlock {
  Access row;
  BlockKey key;
};

// What the cache holds after so many reads of the trace, least recently used first.
std::vector<ListedBlock> listing_of(const TraceOptions& trace, const Run& run, uint64_t reads);

// The window's rows after the listing, with the set-up of `server`. Below a `sample_rate` of 1, it
// keeps that share of the blocks.
TraceOptions capture_of(const TraceOptions& trace, const ServerConfig& server, Window window,
                        const std::vector<ListedBlock>& listing = {}, double sample_rate = 1);

}  // namespace bcsim::coverage
