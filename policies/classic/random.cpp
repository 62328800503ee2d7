#include "policies/classic/classic_policy.hpp"
#include "policies/classic/resident_pool.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {

// Evicts any resident block with equal chance, whatever its size: what knowing nothing achieves.
class RandomEviction : public ClassicPolicy<RandomEviction> {
 public:
  static constexpr About about{"random", "Evicts a block at random"};

  explicit RandomEviction(const CacheContext& context)
      : ClassicPolicy(context), random_(seeded_random(context)) {}

  void on_hit(const Access& /*access*/) {}

  void on_insert(const Access& access) {
    while (!fits(access)) {
      const BlockId victim = pool_.draw(random_).block;
      pool_.erase(victim);
      evict(victim);
    }
    admit(access);
    pool_.add({access.block});
  }

  void on_remove(BlockId block) { pool_.erase(block); }

 private:
  struct Resident {
    BlockId block;
  };

  Random random_;
  ResidentPool<Resident> pool_{blocks};
};

template PolicyInfo describe<RandomEviction>();

}  // namespace bcsim
