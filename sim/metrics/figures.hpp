#pragma once

#include "policies/tally/tallies.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {

// Sums a finished run's tallies into `result`: its reads, cache, tiers and observed figures.
void fill_figures(RunResult& result, Tallies& tallies, const CacheState& state,
                  const std::vector<std::string>& tenants);

}  // namespace bcsim
