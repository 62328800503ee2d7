#include <array>

#include "policies/classic/classic_policy.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// A hand moves from old blocks to new and evicts the first that was not hit since it last passed.
// Unlike in CLOCK, survivors keep their place, so new blocks meet the hand sooner than old ones.
//
// Zhang, Yang, Yue, Vigfusson and Rashmi, "SIEVE is Simpler than LRU", NSDI 2024. No departures:
// the paper's list is held as two queues, cut at the hand, which swap roles when it wraps round.
class Sieve : public ClassicPolicy<Sieve, TaggedBlock> {
 public:
  static constexpr About about{"sieve", "SIEVE: like clock, but survivors keep their place"};
  using ClassicPolicy::ClassicPolicy;

  void on_hit(const Access& access) {
    TaggedBlock& entry = blocks[access.block];
    entry.set_tag(entry.tag() | visited_bit);
  }

  void on_insert(const Access& access) {
    while (!fits(access)) {
      const BlockId at_hand = queues_[ahead_].pop();
      if ((blocks[at_hand].tag() & visited_bit) != 0) {
        enqueue(at_hand, ahead_ ^ queue_bit);
      } else {
        evict(at_hand);
      }
      wrap_at_end();
    }
    admit(access);
    enqueue(access.block, ahead_);
  }

  void on_remove(BlockId block) {
    queues_[blocks[block].tag() & queue_bit].erase(block);
    wrap_at_end();
  }

 private:
  using Queue = BlockQueue<TaggedBlock>;
  static constexpr uint32_t queue_bit = 1;
  static constexpr uint32_t visited_bit = 2;

  void enqueue(BlockId block, uint32_t queue) {
    blocks[block].set_tag(queue);
    queues_[queue].push(block);
  }

  void wrap_at_end() {
    if (queues_[ahead_].empty()) [[unlikely]]
      ahead_ ^= queue_bit;
  }

  std::array<Queue, 2> queues_{Queue(blocks), Queue(blocks)};
  uint32_t ahead_ = 0;  // the queue that the hand has yet to pass; empty only if the cache is
};

template PolicyInfo describe<Sieve>();

}  // namespace bcsim
