#include <array>
#include <set>
#include <tuple>

#include "policies/classic/classic_policy.hpp"

namespace bcsim {

// Times are counted in hits and inserts, from 1. All but `size` outlive an eviction.
struct LruKBlock {
  uint32_t size;
  uint32_t position;
  uint64_t last_use;
  std::array<uint64_t, 4> history;  // the starts of its latest bursts of use, newest first; or 0
};

// Evicts the block whose K-th latest use is oldest; blocks with fewer uses go first, by LRU. Uses
// that follow each other within the correlated period are one burst and count once, and a block is
// not evicted during that period.
//
// O'Neil, O'Neil and Weikum, "The LRU-K Page Replacement Algorithm for Database Disk Buffering",
// SIGMOD 1993. An evicted block's history is kept for good, not for a set period. If every block is
// within its correlated period, which the paper does not consider, the least recently used goes.
//
// Invariant: a resident block is either in `recent_` or in `candidates_`.
class LruK : public ClassicPolicy<LruK, LruKBlock> {
 public:
  static constexpr About about{"lru-k", "LRU-K: evicts the oldest K-th latest use"};

  explicit LruK(const CacheContext& context)
      : ClassicPolicy(context),
        k_(context.settings.count({"bcsim.lru-k.k", "2", "Which latest use ranks a block", 1, 4})),
        correlated_period_(
            context.settings.count({"bcsim.lru-k.correlated.period", "0",
                                    "Hits and inserts within which a block's uses count once"})) {}

  void on_hit(const Access& access) {
    on_remove(access.block);
    LruKBlock& entry = blocks[access.block];
    // The last burst is shrunk to a point, and the older ones move up by its length.
    if (++now_ - entry.last_use > correlated_period_)
      start_burst(entry, entry.last_use - entry.history[0]);
    note_use(access.block);
  }

  void on_insert(const Access& access) {
    ++now_;
    while (!fits(access)) evict(take_victim());
    admit(access);
    start_burst(blocks[access.block], 0);
    note_use(access.block);
  }

  void on_remove(BlockId block) {
    if (blocks[block].last_use > last_candidates_use_) {
      recent_.erase(block);
    } else {
      candidates_.erase(rank_of(block));
    }
  }

 private:
  using Rank = std::tuple<uint64_t, uint64_t, BlockId>;

  Rank rank_of(BlockId block) const {
    return {blocks[block].history[k_ - 1], blocks[block].last_use, block};
  }

  void start_burst(LruKBlock& entry, uint64_t shift) const {
    for (size_t i = k_ - 1; i > 0; --i)
      entry.history[i] = entry.history[i - 1] == 0 ? 0 : entry.history[i - 1] + shift;
    entry.history[0] = now_;
  }

  void note_use(BlockId block) {
    blocks[block].last_use = now_;
    recent_.push(block);
  }

  BlockId take_victim() {
    while (!recent_.empty() && now_ - blocks[recent_.front()].last_use > correlated_period_) {
      last_candidates_use_ = blocks[recent_.front()].last_use;
      candidates_.insert(rank_of(recent_.pop()));
    }
    if (candidates_.empty()) return recent_.pop();
    return std::get<BlockId>(candidates_.extract(candidates_.begin()).value());
  }

  const size_t k_;
  const uint64_t correlated_period_;
  uint64_t now_ = 0;
  uint64_t last_candidates_use_ = 0;  // blocks used later than this are in recent_
  BlockQueue<LruKBlock> recent_{blocks};
  std::set<Rank> candidates_;
};

template PolicyInfo describe<LruK>();

}  // namespace bcsim
