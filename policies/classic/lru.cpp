#include "policies/classic/classic_policy.hpp"

namespace bcsim {

// Evicts the least recently used block, one at a time, with no overhead: the generic cache that
// HBase's are measured against.
class Lru : public ClassicPolicy<Lru> {
 public:
  static constexpr About about{"lru", "Least recently used, by bytes: the plain baseline"};
  using ClassicPolicy::ClassicPolicy;

  void on_hit(const Access& access) { queue_.move_to_back(access.block); }

  void on_insert(const Access& access) {
    while (!fits(access)) evict(queue_.pop());
    admit(access);
    queue_.push(access.block);
  }

  void on_remove(BlockId block) { queue_.erase(block); }

 private:
  BlockQueue<QueuedBlock> queue_{blocks};
};

template PolicyInfo describe<Lru>();

}  // namespace bcsim
