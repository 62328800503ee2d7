#include <algorithm>
#include <bit>
#include <vector>

#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {

struct MqBlock {
  bool resident() const { return held; }

  uint32_t size;
  uint32_t position;
  uint64_t queued_at;  // in hits and inserts
  uint32_t uses;       // 0 unless resident or a ghost
  uint8_t level;
  bool held;
};

// LRU queues by frequency: a block with f uses joins queue log2(f), and sinks by one queue each
// time it goes unused for a lifetime. Victims come from the lowest queue, and their ghosts (Qout)
// keep their counts.
//
// Zhou, Philbin and Li, "The Multi-Queue Replacement Algorithm for Second Level Buffer Caches",
// USENIX ATC 2001. Ghosts are measured in bytes, and the lifetime is fixed, not tuned as it runs.
class Mq : public ClassicPolicy<Mq, MqBlock> {
 public:
  static constexpr About about{"mq",
                               "Multi-Queue: LRU queues by frequency, in which idle blocks sink"};

  explicit Mq(const CacheContext& context)
      : ClassicPolicy(context),
        queues_(context.settings.count({"bcsim.mq.queues", "8", "Number of queues", 1, 32}),
                Queue(blocks)),
        lifetime_(context.settings.count(
            {"bcsim.mq.lifetime", "10000", "Hits and inserts after which an idle block sinks"})),
        ghost_limit_(ghost_limit(context, "bcsim.mq.ghost.share", "4")) {}

  void on_hit(const Access& access) {
    on_remove(access.block);
    use(access.block);
  }

  void on_insert(const Access& access) {
    if (blocks[access.block].uses > 0) ghosts_.erase(access.block);
    while (!fits(access)) evict_one();
    admit(access);
    blocks[access.block].held = true;
    use(access.block);
  }

  void on_remove(BlockId block) { queues_[blocks[block].level].erase(block); }

 private:
  using Queue = BlockQueue<MqBlock>;

  void use(BlockId block) {
    uint32_t& uses = blocks[block].uses;
    if (uses < UINT32_MAX) ++uses;
    enqueue(block, std::min<size_t>(std::bit_width(uses), queues_.size()) - 1);
    ++now_;
    for (size_t level = 1; level < queues_.size(); ++level) {
      Queue& queue = queues_[level];
      if (!queue.empty() && now_ - blocks[queue.front()].queued_at > lifetime_)
        enqueue(queue.pop(), level - 1);
    }
  }

  void enqueue(BlockId block, size_t level) {
    blocks[block].level = static_cast<uint8_t>(level);
    blocks[block].queued_at = now_;
    queues_[level].push(block);
  }

  void evict_one() {
    const BlockId victim = std::ranges::find_if_not(queues_, &Queue::empty)->pop();
    blocks[victim].held = false;
    evict(victim);
    ghosts_.push(victim);
    while (ghosts_.bytes() > ghost_limit_) blocks[ghosts_.pop()].uses = 0;
  }

  std::vector<Queue> queues_;
  const uint64_t lifetime_;
  const uint64_t ghost_limit_;
  ByteQueue<MqBlock> ghosts_{blocks};
  uint64_t now_ = 0;
};

template PolicyInfo describe<Mq>();

}  // namespace bcsim
