#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>

#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {

struct LecarBlock {
  enum class Place : uint8_t { lru_history = 1, lfu_history, cache };
  bool resident() const { return place == Place::cache; }

  uint32_t size;
  uint32_t position;
  uint64_t time;  // of the last use, or in a history of the eviction; in hits and inserts
  uint32_t uses;  // since it was inserted
  Place place;    // 0 for a block that is nowhere
};

// Lets LRU or LFU choose each victim, at random by their weights. Each has a history of its
// victims, and a miss on one of them shifts weight to the other, by less the longer ago the
// eviction was.
//
// Vietri et al., "Driving Cache Replacement with ML-based LeCaR", HotStorage 2018. Histories are
// measured in bytes, and the discount takes the cache's size to be the number of blocks it holds.
// A victim that both would have chosen enters no history, as neither is to blame.
class Lecar : public ClassicPolicy<Lecar, LecarBlock> {
 public:
  static constexpr About about{"lecar", "LeCaR: learns from its regrets when to use LRU or LFU"};

  explicit Lecar(const CacheContext& context)
      : ClassicPolicy(context),
        learning_rate_(context.settings.number(
            {"bcsim.lecar.learning.rate", "0.45", "How far a regret moves the weights", 0, 100})),
        history_limit_(ghost_limit(context, "bcsim.lecar.ghost.share", "1") / 2),
        random_(seeded_random(context)) {}

  void on_hit(const Access& access) {
    on_remove(access.block);
    ++now_;
    use(access.block);
  }

  void on_insert(const Access& access) {
    ++now_;
    LecarBlock& entry = blocks[access.block];
    if (entry.place != Place{}) regret(access.block);
    while (!fits(access)) evict_one();
    admit(access);
    entry.place = Place::cache;
    entry.uses = 0;
    use(access.block);
  }

  void on_remove(BlockId block) {
    by_recency_.erase(block);
    by_frequency_.erase(rank_of(block));
  }

 private:
  using Place = LecarBlock::Place;
  using Rank = std::tuple<uint64_t, uint64_t, BlockId>;
  using History = ByteQueue<LecarBlock>;

  // What is left of a regret after as many uses as the cache has blocks.
  static constexpr double discount_per_turnover = 0.005;

  Rank rank_of(BlockId block) const { return {blocks[block].uses, blocks[block].time, block}; }
  History& history(Place place) { return histories_[place == Place::lru_history ? 0 : 1]; }

  void use(BlockId block) {
    LecarBlock& entry = blocks[block];
    if (entry.uses < UINT32_MAX) ++entry.uses;
    entry.time = now_;
    by_recency_.push(block);
    by_frequency_.insert(rank_of(block));
  }

  void regret(BlockId block) {
    const LecarBlock& entry = blocks[block];
    history(entry.place).erase(block);
    const double turnovers = static_cast<double>(now_ - entry.time) /
                             static_cast<double>(std::max<size_t>(by_recency_.size(), 1));
    const double step = learning_rate_ * std::pow(discount_per_turnover, turnovers);
    lfu_log_odds_ += entry.place == Place::lru_history ? step : -step;
  }

  void evict_one() {
    const BlockId least_recent = by_recency_.front();
    const BlockId least_frequent = std::get<BlockId>(*by_frequency_.begin());
    const bool by_lru = random_.fraction() < 1 / (1 + std::exp(lfu_log_odds_));
    const BlockId victim = by_lru ? least_recent : least_frequent;
    on_remove(victim);
    blocks[victim].place = {};
    evict(victim);
    if (least_recent != least_frequent)
      remember(victim, by_lru ? Place::lru_history : Place::lfu_history);
  }

  void remember(BlockId victim, Place place) {
    blocks[victim].place = place;
    blocks[victim].time = now_;
    History& victims = history(place);
    victims.push(victim);
    while (victims.bytes() > history_limit_) blocks[victims.pop()].place = {};
  }

  const double learning_rate_;
  const uint64_t history_limit_;  // of each
  Random random_;
  uint64_t now_ = 0;
  double lfu_log_odds_ = 0;  // the logarithm of LFU's weight over LRU's
  BlockQueue<LecarBlock> by_recency_{blocks};
  std::set<Rank> by_frequency_;
  std::array<History, 2> histories_{History(blocks), History(blocks)};
};

template PolicyInfo describe<Lecar>();

}  // namespace bcsim
