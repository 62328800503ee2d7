#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// New blocks pass through a FIFO queue (A1in), where hits count for nothing, and leave a ghost
// (A1out). Only a block that returns while its ghost lasts enters the main LRU list (Am).
//
// The full version of Johnson and Shasha, "2Q: A Low Overhead High Performance Buffer Management
// Replacement Algorithm", VLDB 1994, with queues measured in bytes.
class TwoQ : public ClassicPolicy<TwoQ, BlockOrGhost<2>> {
 public:
  static constexpr About about{"2q", "2Q: only blocks that return after a trial enter the LRU"};

  explicit TwoQ(const CacheContext& context)
      : ClassicPolicy(context),
        trial_limit_(share_of_capacity(context, "bcsim.2q.in.share", "0.25",
                                       "Share of the capacity for new blocks (Kin)")),
        ghost_limit_(ghost_limit(context, "bcsim.2q.ghost.share", "0.5")) {}

  void on_hit(const Access& access) {
    if (blocks[access.block].tag() == in_main) main_.move_to_back(access.block);
  }

  void on_insert(const Access& access) {
    const bool returning = blocks[access.block].tag() == ghost;
    if (returning) ghosts_.erase(access.block);
    while (!fits(access)) evict_one();
    admit(access);
    blocks[access.block].set_tag(returning ? in_main : on_trial);
    (returning ? main_ : trial_).push(access.block);
  }

  // A listed block that was read again has passed its trial.
  void load(const Access& block) {
    insert(block);
    if (block.priority() != Priority::multi || !contains(block.block)) return;
    on_remove(block.block);
    blocks[block.block].set_tag(in_main);
    main_.push(block.block);
    observer.refreshed(block.block);
  }

  void on_remove(BlockId block) { (blocks[block].tag() == in_main ? main_ : trial_).erase(block); }

 private:
  using Queue = ByteQueue<BlockOrGhost<2>>;
  enum Tag : uint8_t { unknown, ghost, on_trial, in_main };

  void evict_one() {
    const bool from_trial = trial_.bytes() > trial_limit_ || main_.empty();
    const BlockId victim = (from_trial ? trial_ : main_).pop();
    blocks[victim].set_tag(from_trial ? ghost : unknown);
    if (from_trial) ghosts_.push(victim);
    while (ghosts_.bytes() > ghost_limit_) blocks[ghosts_.pop()].set_tag(unknown);
    evict(victim);
  }

  const uint64_t trial_limit_;
  const uint64_t ghost_limit_;
  Queue trial_{blocks};
  Queue main_{blocks};
  Queue ghosts_{blocks};
};

template PolicyInfo describe<TwoQ>();

}  // namespace bcsim
