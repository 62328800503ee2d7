#include "policies/classic/classic_policy.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// FIFO with a second chance: a block that was hit since the hand last passed goes round again.
//
// Corbató, "A Paging Experiment with the Multics System", 1968, with one bit of history. A new
// block starts with its bit clear, as in caches, rather than set, as in virtual memory.
class Clock : public ClassicPolicy<Clock, TaggedBlock> {
 public:
  static constexpr About about{"clock", "FIFO with a second chance for blocks that were hit"};
  using ClassicPolicy::ClassicPolicy;

  void on_hit(const Access& access) { blocks[access.block].set_tag(visited); }

  void on_insert(const Access& access) {
    while (!fits(access)) {
      const BlockId oldest = queue_.pop();
      if (blocks[oldest].tag() == visited) {
        enqueue(oldest);
      } else {
        evict(oldest);
      }
    }
    admit(access);
    enqueue(access.block);
  }

  void on_remove(BlockId block) { queue_.erase(block); }

 private:
  enum Tag : uint8_t { unvisited, visited };

  void enqueue(BlockId block) {
    blocks[block].set_tag(unvisited);
    queue_.push(block);
  }

  BlockQueue<TaggedBlock> queue_{blocks};
};

template PolicyInfo describe<Clock>();

}  // namespace bcsim
