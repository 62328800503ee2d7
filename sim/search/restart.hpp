// What it costs that a change empties the cache.
#pragma once

#include "sim/search/search.hpp"

namespace bcsim::search {

// A changed cache that starts empty is held against the cache that the server has today.
struct RestartCost {
  // This adds a server that restarts too.
  RestartCost& operator+=(const RestartCost& other);

  double extra_reads = 0;       // from storage, until it has recovered
  double compaction_reads = 0;  // of the blocks that a major compaction rewrites
  Nanos recovery = 0;
  bool has_recovered = true;  // otherwise the trace ends first, and the figures are too low
  // From here on, the change has saved more reads than it cost. It may lie beyond the trace's end.
  std::optional<Nanos> payback;
  bool pays_in_bytes = false;  // it saves no reads, so that is when it has saved more bytes
  bool leaves_out_prefetch = false;
};

// Gives nothing for a change that leaves the cache warm, and for a trace without times. `trials`
// must take changes to the `today` of all these.
std::vector<std::optional<RestartCost>> restart_costs(
    trials::Trials& trials, const trials::Census& census,
    const std::vector<const Recommendation*>& changes, const Outcome* today);

}  // namespace bcsim::search
