#include <algorithm>
#include <array>

#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// Two LRU lists, of blocks seen once (T1) and more often (T2), each with a list of its evicted
// blocks (B1, B2). A miss on such a ghost moves the target size of T1 in its list's favour.
//
// Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", FAST 2003. The paper
// counts pages; here lists and the target are in bytes and a step is scaled by the block's size,
// which is the same thing when sizes are equal.
class Arc : public ClassicPolicy<Arc, BlockOrGhost<3>> {
 public:
  static constexpr About about{"arc", "ARC: adapts its split between recency and frequency"};
  using ClassicPolicy::ClassicPolicy;

  void on_hit(const Access& access) {
    list(blocks[access.block].tag()).erase(access.block);
    enqueue(access.block, t2);
  }

  void on_insert(const Access& access) {
    const uint32_t ghost_of = blocks[access.block].tag();
    if (ghost_of == unknown) {
      trim_history_for(access);
    } else {
      adapt(ghost_of, access.size);
      list(ghost_of).erase(access.block);
    }
    while (!fits(access)) replace(ghost_of == b2);
    admit(access);
    enqueue(access.block, ghost_of == unknown ? t1 : t2);
  }

  void on_remove(BlockId block) { list(blocks[block].tag()).erase(block); }

 private:
  using List = ByteQueue<BlockOrGhost<3>>;
  enum Tag : uint8_t { unknown, b1, b2, t1, t2 };

  List& list(uint32_t tag) { return lists_[tag - b1]; }
  uint64_t bytes(Tag tag) { return list(tag).bytes(); }

  void enqueue(BlockId block, Tag tag) {
    blocks[block].set_tag(tag);
    list(tag).push(block);
  }

  BlockId forget_oldest(Tag tag) {
    const BlockId oldest = list(tag).pop();
    blocks[oldest].set_tag(unknown);
    return oldest;
  }

  void adapt(uint32_t ghost_of, uint32_t size) {
    const auto own = static_cast<double>(list(ghost_of).bytes());
    const auto other = static_cast<double>(list(b1 + b2 - ghost_of).bytes());
    const double step = std::max(other / own, 1.0) * size;
    target_ =
        std::clamp(target_ + (ghost_of == b1 ? step : -step), 0.0, static_cast<double>(capacity));
  }

  // Keeps T1 and B1 within the capacity, and all four lists within twice that.
  void trim_history_for(const Access& access) {
    while (bytes(t1) + bytes(b1) + access.size > capacity) {
      if (list(b1).empty()) {
        evict(forget_oldest(t1));
      } else {
        forget_oldest(b1);
      }
    }
    while (used() + bytes(b1) + bytes(b2) + access.size > 2 * capacity) forget_oldest(b2);
  }

  void replace(bool for_b2_ghost) {
    const auto recent = static_cast<double>(bytes(t1));
    const bool over_target = recent > target_ || (for_b2_ghost && recent == target_);
    const bool from_t1 = list(t2).empty() || (over_target && !list(t1).empty());
    const BlockId victim = list(from_t1 ? t1 : t2).pop();
    enqueue(victim, from_t1 ? b1 : b2);
    evict(victim);
  }

  std::array<List, 4> lists_{List(blocks), List(blocks), List(blocks), List(blocks)};
  double target_ = 0;
};

template PolicyInfo describe<Arc>();

}  // namespace bcsim
