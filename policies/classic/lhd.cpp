#include <limits>
#include <vector>

#include "policies/classic/classic_policy.hpp"
#include "policies/classic/hit_density.hpp"
#include "policies/classic/resident_pool.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {

// Evicts, from a random sample, the block that promises the fewest hits for the space and time it
// will take. The promise is learnt from the ages at which like blocks were hit or evicted. A few
// explorers are spared, to learn of old age.
//
// Beckmann, Chen and Cidon, "LHD: Improving Cache Hit Rate by Maximizing Hit Density", NSDI 2018.
// Blocks are classed by the age at their last hit and by their hits (up to three), not by
// application. Ages are binned logarithmically instead of being coarsened by a tuned factor. That
// needs less evidence, so the model is updated every two uses per resident block, not every
// million.
class Lhd : public ClassicPolicy<Lhd> {
 public:
  static constexpr About about{"lhd", "LHD: evicts the block with the least learnt hit density"};

  explicit Lhd(const CacheContext& context)
      : ClassicPolicy(context),
        sample_(context.settings.count(
            {"bcsim.lhd.samples", "64", "Blocks compared for each eviction", 1, 4096})),
        interval_(
            context.settings.count({"bcsim.lhd.interval", "1000",
                                    "Fewest hits and inserts between updates of the model", 1})),
        explorer_room_(share_of_capacity(context, "bcsim.lhd.explorer.share", "0.01",
                                         "Share of the capacity for blocks kept to learn from")),
        random_(seeded_random(context)),
        next_lesson_(interval_) {}

  void on_hit(const Access& access) {
    Resident& resident = pool_[access.block];
    const uint64_t age = age_of(resident);
    if (learns()) models_[resident.kind].count_hit(age);
    const uint64_t scale = std::min<uint64_t>(std::bit_width(age) / 2, scales - 1);
    resident.hits = std::min<uint8_t>(resident.hits + 1, most_hits);
    resident.kind = 1 + (resident.hits - 1) * scales + scale;
    end_lifetime(resident);
    start_lifetime(resident);
  }

  void on_insert(const Access& access) {
    while (!fits(access)) {
      const Resident& victim = least_promising();
      const BlockId block = victim.block;
      if (learns()) models_[victim.kind].count_eviction(age_of(victim));
      on_remove(block);
      evict(block);
    }
    admit(access);
    start_lifetime(pool_.add({.block = access.block, .size = access.size}));
  }

  void on_remove(BlockId block) {
    end_lifetime(pool_[block]);
    pool_.erase(block);
  }

 private:
  struct Resident {
    BlockId block;
    uint32_t size;
    uint64_t last_use : 55;
    uint64_t explorer : 1;
    uint64_t hits : 2;
    uint64_t kind : 6;  // 0 before the first hit
  };

  static constexpr size_t scales = 16;  // of the age at the last hit, each four times the last
  static constexpr uint8_t most_hits = 3;
  static constexpr size_t kinds = 1 + most_hits * scales;
  static constexpr uint64_t explorer_odds = 32;
  static constexpr uint64_t explorer_lifespan = 100;  // in units of the number of resident blocks

  // The order of a listing says nothing of when blocks are hit.
  bool learns() const { return !observer.loading(); }
  uint64_t age_of(const Resident& resident) const { return now_ - resident.last_use; }

  void start_lifetime(Resident& resident) {
    resident.last_use = now_++;
    resident.explorer = resident.size <= explorer_room_ && random_.below(explorer_odds) == 0;
    if (resident.explorer) explorer_room_ -= resident.size;
    if (now_ == next_lesson_) [[unlikely]] {
      for (HitDensity& model : models_) model.learn();
      next_lesson_ += std::max<uint64_t>(interval_, 2 * pool_.size());
    }
  }

  void end_lifetime(const Resident& resident) {
    if (resident.explorer) explorer_room_ += resident.size;
  }

  float promise(const Resident& resident) const {
    const uint64_t age = age_of(resident);
    if (resident.explorer && age < explorer_lifespan * pool_.size())
      return std::numeric_limits<float>::max();
    return models_[resident.kind].at(age) / static_cast<float>(resident.size);
  }

  const Resident& least_promising() {
    // Drawn first, so that the cache misses overlap.
    for (const Resident*& drawn : sample_) {
      drawn = &pool_.draw(random_);
      __builtin_prefetch(drawn);
    }
    const Resident* worst = sample_.front();
    float least = std::numeric_limits<float>::infinity();
    for (const Resident* drawn : sample_) {
      const float promised = promise(*drawn);
      worst = promised < least ? drawn : worst;
      least = std::min(least, promised);
    }
    return *worst;
  }

  std::vector<const Resident*> sample_;
  const uint64_t interval_;
  uint64_t explorer_room_;
  Random random_;
  uint64_t now_ = 0;  // counts hits and inserts
  uint64_t next_lesson_;
  ResidentPool<Resident> pool_{blocks};
  std::vector<HitDensity> models_ = std::vector<HitDensity>(kinds);
};

template PolicyInfo describe<Lhd>();

}  // namespace bcsim
