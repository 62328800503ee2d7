#include "policies/classic/ranked_policy.hpp"

namespace bcsim {

// Ranks a block by its uses per byte, on top of a floor that rises to each victim's rank, so that
// blocks which are no longer used are overtaken.
//
// Cherkasova, "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency Caching Policy",
// HP Labs, 1998, with a cost of 1 for every miss. The paper turns away a new block that would rank
// lowest; here it is always cached.
class Gdsf : public RankedPolicy<Gdsf> {
 public:
  static constexpr About about{"gdsf", "Greedy-Dual-Size-Frequency: favours small, popular blocks"};
  using RankedPolicy::RankedPolicy;

  double rank(const RankedBlock& entry) const {
    return last_victims_rank() + static_cast<double>(entry.uses) / entry.size;
  }
};

template PolicyInfo describe<Gdsf>();

}  // namespace bcsim
