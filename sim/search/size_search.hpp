#pragma once

#include "sim/search/search.hpp"
#include "sim/search/target.hpp"

namespace bcsim {

struct SizeSearch {
  std::vector<RunResult> curve;    // ascending; on a long trace, most are estimates
  std::optional<Advice> smallest;  // that reaches the target even at worst
  // The size below which a cache falls short even at best. Nothing if every size does.
  std::optional<uint64_t> least_hope;
};

// Tries `cache` at the first sizes, and then between them. `largest` is an exact result of it at
// the last of those sizes. An exact replay shows that the size found reaches the target.
//
// A larger cache can do worse, so bisection is not enough: the search also looks between any two
// smaller sizes that come closer to the target than the curve has been seen to dip. On a long trace
// it goes by estimates instead, which cannot show dips, and stops at half a percent of the size.
SizeSearch search_sizes(Search& search, const RunSpec& cache,
                        const std::vector<uint64_t>& first_sizes, const RunResult& largest,
                        const Target& target);

}  // namespace bcsim
