#include "policies/classic/ranked_policy.hpp"

namespace bcsim {

// LFU with dynamic ageing. At each use a block's rank becomes its number of uses plus the rank of
// the latest victim, so a block that was once popular is overtaken in the end.
//
// Arlitt, Cherkasova, Dilley, Friedrich and Jin, "Evaluating Content Management Techniques for Web
// Proxy Caches", 2000. Among equal ranks the least recently used goes, which the paper leaves open.
class Lfuda : public RankedPolicy<Lfuda> {
 public:
  static constexpr About about{"lfuda", "LFU with dynamic ageing: old popularity wears off"};
  using RankedPolicy::RankedPolicy;

  double rank(const RankedBlock& entry) const { return last_victims_rank() + entry.uses; }
};

template PolicyInfo describe<Lfuda>();

}  // namespace bcsim
