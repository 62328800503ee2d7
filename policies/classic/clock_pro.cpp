#include <algorithm>
#include <utility>

#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {

struct ClockProBlock {
  bool resident() const { return held; }

  uint32_t size;
  uint32_t position;  // before the hot hand
  uint32_t cold_position;
  uint32_t test_position;
  bool held;
  bool hot;
  bool in_test;
  bool referenced;
};

// LIRS on a clock. A new block is cold and in its test period, which lasts, even past its eviction,
// until the hot hand comes round to it. A block that is used again in that period turns hot and
// raises the share for cold blocks; a period that ends unused lowers it. Victims are cold.
//
// Jiang, Chen and Zhang, "CLOCK-Pro: An Effective Improvement of the CLOCK Replacement", USENIX ATC
// 2005. Shares are measured in bytes. Each of the three hands has a queue of the blocks that it
// acts on, in the order of the paper's one list. Until the cache first fills, new blocks are hot.
class ClockPro : public ClassicPolicy<ClockPro, ClockProBlock> {
 public:
  static constexpr About about{"clock-pro",
                               "CLOCK-Pro: LIRS on a clock, with an adaptive cold share"};

  explicit ClockPro(const CacheContext& context)
      : ClassicPolicy(context),
        least_share_(share_of_capacity(context, "bcsim.clock-pro.least.share", "0.01",
                                       "Least share for hot blocks, and for cold ones", 0.5)),
        cold_target_(least_share_) {}

  void on_hit(const Access& access) { blocks[access.block].referenced = true; }

  void on_insert(const Access& access) {
    ClockProBlock& entry = blocks[access.block];
    const bool passed_test = entry.in_test;
    if (passed_test) pass_test(access.block);
    has_filled_ |= !fits(access);
    while (!fits(access)) run_cold_hand();
    admit(access);
    entry.held = true;
    entry.referenced = false;
    if (passed_test || (!has_filled_ && hot_bytes_ + access.size <= capacity - cold_target_)) {
      make_hot(access.block);
    } else {
      start_test(access.block);
    }
    while (ghost_bytes_ > capacity) fail_test(tests_.front());
  }

  void on_remove(BlockId block) {
    if (blocks[block].hot) {
      hot_bytes_ -= blocks[block].size;
      return clock_.erase(block);
    }
    if (blocks[block].in_test) end_test(block);
    cold_.erase(block);
  }

  // Every listed block turns hot. Otherwise a small cache would keep the oldest for good.
  void load(const Access& block) {
    insert(block);
    if (!contains(block.block)) return;
    on_remove(block.block);
    make_hot(block.block);
    if (block.priority() == Priority::multi) observer.refreshed(block.block);
  }

 private:
  void make_hot(BlockId block) {
    blocks[block].hot = true;
    hot_bytes_ += blocks[block].size;
    clock_.push(block);
    while (hot_bytes_ > capacity - cold_target_) run_hot_hand();
  }

  void start_test(BlockId block) {
    blocks[block].in_test = true;
    clock_.push(block);
    tests_.push(block);
    cold_.push(block);
  }

  void end_test(BlockId block) {
    blocks[block].in_test = false;
    clock_.erase(block);
    tests_.erase(block);
    if (!contains(block)) ghost_bytes_ -= blocks[block].size;
  }

  void pass_test(BlockId block) {
    end_test(block);
    cold_target_ = std::min(cold_target_ + blocks[block].size, capacity - least_share_);
  }

  void fail_test(BlockId block) {
    end_test(block);
    if (blocks[block].referenced) return;
    cold_target_ -= std::min<uint64_t>(blocks[block].size, cold_target_ - least_share_);
  }

  // Moves on by one block. There must be a hot one.
  void run_hot_hand() {
    const BlockId block = clock_.front();
    ClockProBlock& entry = blocks[block];
    if (!entry.hot) return fail_test(block);
    if (std::exchange(entry.referenced, false)) return clock_.move_to_back(block);
    on_remove(block);
    entry.hot = false;
    cold_.push(block);
  }

  // Moves on by one block.
  void run_cold_hand() {
    while (cold_.empty()) run_hot_hand();
    const BlockId block = cold_.pop();
    ClockProBlock& entry = blocks[block];
    if (!std::exchange(entry.referenced, false)) {
      entry.held = false;
      if (entry.in_test) ghost_bytes_ += entry.size;
      evict(block);
    } else if (entry.in_test) {
      pass_test(block);
      make_hot(block);
    } else {
      start_test(block);
    }
  }

  const uint64_t least_share_;
  uint64_t cold_target_;
  uint64_t hot_bytes_ = 0;
  uint64_t ghost_bytes_ = 0;  // of evicted blocks that are still in their test period
  bool has_filled_ = false;
  BlockQueue<ClockProBlock> clock_{blocks};  // hot blocks, and all in their test period
  BlockQueue<ClockProBlock, &ClockProBlock::cold_position> cold_{blocks};  // resident ones
  BlockQueue<ClockProBlock, &ClockProBlock::test_position> tests_{blocks};
};

template PolicyInfo describe<ClockPro>();

}  // namespace bcsim
