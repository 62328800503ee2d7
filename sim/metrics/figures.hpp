#pragma once

#include "policies/tally/tallies.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {

// Sums a finished run's tallies into `result`: its reads, cache, tiers and observed figures.
// Without ledgers the cache and its tiers have only their count of evictions.
void fill_figures(RunResult& result, Tallies& tallies, const CacheState& state,
                  const std::vector<std::string>& tenants);

Storage storage_figures(const Tallies& tallies, const std::vector<std::string>& tenants,
                        double sample_rate);

}  // namespace bcsim
