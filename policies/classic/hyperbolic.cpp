#include <algorithm>
#include <limits>

#include "policies/classic/classic_policy.hpp"
#include "policies/classic/resident_pool.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {

// Evicts, from a random sample, the block with the fewest uses for the time since it was inserted.
// That rate decays differently for each block, so no queue or heap could keep the order.
//
// Blankstein, Sen and Freedman, "Hyperbolic Caching: Flexible Caching for Web Applications", USENIX
// ATC 2017: the basic rule, without its costs, sizes and initial priorities. Time is counted in
// hits and inserts.
class Hyperbolic : public ClassicPolicy<Hyperbolic> {
 public:
  static constexpr About about{"hyperbolic", "Evicts the lowest rate of use since insertion"};

  explicit Hyperbolic(const CacheContext& context)
      : ClassicPolicy(context),
        samples_(context.settings.count(
            {"bcsim.hyperbolic.samples", "64", "Blocks compared for each eviction", 1, 4096})),
        random_(seeded_random(context)) {}

  void on_hit(const Access& access) {
    ++now_;
    ++pool_[access.block].uses;
  }

  void on_insert(const Access& access) {
    ++now_;
    while (!fits(access)) {
      const BlockId victim = least_used();
      pool_.erase(victim);
      evict(victim);
    }
    admit(access);
    pool_.add({.block = access.block, .uses = 1, .inserted_at = now_});
  }

  void on_remove(BlockId block) { pool_.erase(block); }

 private:
  struct Resident {
    BlockId block;
    uint64_t uses;
    uint64_t inserted_at;
  };

  BlockId least_used() {
    BlockId victim = no_block;
    double lowest = std::numeric_limits<double>::infinity();
    for (uint64_t i = 0; i < samples_; ++i) {
      const Resident& drawn = pool_.draw(random_);
      const double rate =
          static_cast<double>(drawn.uses) / static_cast<double>(now_ - drawn.inserted_at);
      victim = rate < lowest ? drawn.block : victim;
      lowest = std::min(lowest, rate);
    }
    return victim;
  }

  const uint64_t samples_;
  Random random_;
  uint64_t now_ = 0;
  ResidentPool<Resident> pool_{blocks};
};

template PolicyInfo describe<Hyperbolic>();

}  // namespace bcsim
