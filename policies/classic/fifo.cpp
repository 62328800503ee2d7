#include "policies/classic/classic_policy.hpp"

namespace bcsim {

// Evicts blocks in the order in which they came. A hit changes nothing.
class Fifo : public ClassicPolicy<Fifo> {
 public:
  static constexpr About about{"fifo", "First in, first out"};
  using ClassicPolicy::ClassicPolicy;

  void on_hit(const Access& /*access*/) {}

  void on_insert(const Access& access) {
    while (!fits(access)) evict(queue_.pop());
    admit(access);
    queue_.push(access.block);
  }

  void on_remove(BlockId block) { queue_.erase(block); }

 private:
  BlockQueue<QueuedBlock> queue_{blocks};
};

template PolicyInfo describe<Fifo>();

}  // namespace bcsim
