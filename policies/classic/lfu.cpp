#include "policies/classic/ranked_policy.hpp"

namespace bcsim {

// Evicts the block with the fewest uses since it was inserted, and among those the least recently
// used. Counts never age and end with eviction: the "in-cache LFU" of Breslau, Cao, Fan, Phillips
// and Shenker, "Web Caching and Zipf-like Distributions", INFOCOM 1999.
class Lfu : public RankedPolicy<Lfu> {
 public:
  static constexpr About about{"lfu", "Least frequently used since insertion, without aging"};
  using RankedPolicy::RankedPolicy;

  static double rank(const RankedBlock& entry) { return entry.uses; }
};

template PolicyInfo describe<Lfu>();

}  // namespace bcsim
