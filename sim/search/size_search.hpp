#pragma once

#include "sim/search/search.hpp"
#include "sim/search/target.hpp"

namespace bcsim::search {

// The configuration that gives one kind of cache a size.
using AtSize = std::function<Expected<ServerConfig>(uint64_t)>;

struct CurvePoint {
  CacheShape shape;
  Outcome outcome;
};

struct SizeSearch {
  std::vector<CurvePoint> curve;  // ascending; on a long trace, most are estimates
  // The smallest cache that reaches the target even at worst, as an exact replay shows.
  std::optional<ServerConfig> smallest;
  // Below this size a cache falls short even at best. Nothing if every size does.
  std::optional<uint64_t> lower_bound;
  // The largest size below the answer that reaches the target, but whose outcome the gate refuses.
  std::optional<Rejection> too_small;
};

// Tries the cache at the first sizes, and then between them. The last must be one that HBase takes.
//
// A larger cache can do worse, so bisection is not enough: the search also looks between any two
// smaller sizes that come closer to the target than the curve has been seen to dip. On a long trace
// it goes by estimates instead, which cannot show dips, and stops at half a percent of the size.
SizeSearch search_sizes(Search& search, const AtSize& at_size,
                        const std::vector<uint64_t>& first_sizes, const Target& target);

}  // namespace bcsim::search
