#pragma once

#include "sim/search/plan.hpp"

namespace bcsim {

struct SizeSearch {
  std::vector<RunResult> curve;  // ascending
  std::optional<Deployment> smallest;
};

// Replays `cache` at the first sizes, and then between them. The size found reaches the target,
// one grain less does not, and neither does any smaller size that was tried.
//
// A larger cache can do worse, so bisection is not enough: the search also looks between any two
// smaller sizes that come closer to the target than the curve has been seen to dip.
SizeSearch search_sizes(Search& search, const RunSpec& cache,
                        const std::vector<uint64_t>& first_sizes, const Target& target);

}  // namespace bcsim
