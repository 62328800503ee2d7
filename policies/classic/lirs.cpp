#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// `position` is the place in the stack.
struct LirsBlock : BlockOrGhost<2> {
  uint32_t queue_position;  // among the cold blocks or the ghosts
};

// Most of the cache is kept for hot (LIR) blocks. A cold (HIR) block turns hot when its last two
// uses are closer together than the oldest hot block's last use is to now. Victims are cold.
//
// Jiang and Zhang, "LIRS: An Efficient Low Inter-reference Recency Set Replacement Policy",
// SIGMETRICS 2002. Sets are measured in bytes, and the stack keeps a bounded number of ghosts.
//
// Invariant: the stack is in order of last use, and its oldest block is hot.
class Lirs : public ClassicPolicy<Lirs, LirsBlock> {
 public:
  static constexpr About about{"lirs", "LIRS: keeps the blocks with the shortest reuse distance"};

  explicit Lirs(const CacheContext& context)
      : ClassicPolicy(context),
        hot_limit_(share_of_capacity(context, "bcsim.lirs.lir.share", "0.99",
                                     "Share of the capacity for hot (LIR) blocks")),
        ghost_limit_(ghost_limit(context, "bcsim.lirs.ghost.share", "2")) {}

  void on_hit(const Access& access) {
    const bool in_stack = blocks[access.block].tag() != cold;
    unlink(access.block);
    link(access.block, in_stack);
  }

  void on_insert(const Access& access) {
    const bool in_stack = blocks[access.block].tag() == ghost;
    if (in_stack) forget(access.block);
    while (!fits(access)) evict_one();
    admit(access);
    link(access.block, in_stack || hot_bytes_ + access.size <= hot_limit_);
  }

  // Every listed block turns hot. Otherwise a small cache would keep the oldest for good.
  void load(const Access& block) {
    insert(block);
    if (lookup(block) && block.priority() == Priority::multi) observer.refreshed(block.block);
  }

  void on_remove(BlockId block) {
    unlink(block);
    prune();
  }

 private:
  enum Tag : uint8_t { unknown, ghost, cold, cold_in_stack, hot };

  // Puts a resident block on top of the stack.
  void link(BlockId block, bool as_hot) {
    stack_.push(block);
    if (as_hot && blocks[block].size <= hot_limit_) {
      blocks[block].set_tag(hot);
      hot_bytes_ += blocks[block].size;
    } else {
      blocks[block].set_tag(cold_in_stack);
      cold_.push(block);
    }
    prune();
    while (hot_bytes_ > hot_limit_) cool_oldest();
  }

  void unlink(BlockId block) {
    const uint32_t tag = blocks[block].tag();
    if (tag != cold) stack_.erase(block);
    if (tag == hot) {
      hot_bytes_ -= blocks[block].size;
    } else {
      cold_.erase(block);
    }
  }

  void forget(BlockId block) {
    stack_.erase(block);
    ghosts_.erase(block);
    blocks[block].set_tag(unknown);
  }

  void prune() {
    while (!stack_.empty() && blocks[stack_.front()].tag() != hot) {
      if (contains(stack_.front())) {
        blocks[stack_.pop()].set_tag(cold);
      } else {
        forget(stack_.front());
      }
    }
  }

  void cool_oldest() {
    const BlockId oldest = stack_.pop();
    hot_bytes_ -= blocks[oldest].size;
    blocks[oldest].set_tag(cold);
    cold_.push(oldest);
    prune();
  }

  void evict_one() {
    if (cold_.empty()) cool_oldest();
    const BlockId victim = cold_.pop();
    const bool in_stack = blocks[victim].tag() == cold_in_stack;
    blocks[victim].set_tag(in_stack ? ghost : unknown);
    if (in_stack) ghosts_.push(victim);
    while (ghosts_.bytes() > ghost_limit_) forget(ghosts_.front());
    evict(victim);
  }

  const uint64_t hot_limit_;
  const uint64_t ghost_limit_;
  uint64_t hot_bytes_ = 0;
  BlockQueue<LirsBlock> stack_{blocks};
  BlockQueue<LirsBlock, &LirsBlock::queue_position> cold_{blocks};
  ByteQueue<LirsBlock, &LirsBlock::queue_position> ghosts_{blocks};
};

template PolicyInfo describe<Lirs>();

}  // namespace bcsim
