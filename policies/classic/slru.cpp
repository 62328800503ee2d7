#include <algorithm>
#include <vector>

#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// LRU in segments. New blocks are on probation; a hit moves a block up to the protected segment,
// whose overflow drops back down. Victims come from the lowest segment that has any.
//
// Karedla, Love and Wherry, "Caching Strategies to Improve Disk System Performance", IEEE Computer,
// 1994. Segments are measured in bytes, and the protected share may be cut into equal steps: three
// over 75% make the S4LRU of Huang et al., SOSP 2013.
class Slru : public ClassicPolicy<Slru, TaggedBlock> {
 public:
  static constexpr About about{"slru", "Segmented LRU: a hit moves a block out of probation"};

  explicit Slru(const CacheContext& context)
      : ClassicPolicy(context),
        top_(static_cast<uint32_t>(
            context.settings.count({"bcsim.slru.protected.segments", "1",
                                    "Equal steps that the protected share is cut into", 1, 7}))),
        segment_limit_(share_of_capacity(context, "bcsim.slru.protected.share", "0.8",
                                         "Share of the capacity for blocks that were hit") /
                       top_),
        segments_(top_ + 1, Segment(blocks)) {}

  void on_hit(const Access& access) {
    const TaggedBlock& entry = blocks[access.block];
    segments_[entry.tag()].erase(access.block);
    // A block that no protected segment could hold would only empty it.
    uint32_t level = entry.size > segment_limit_ ? 0 : std::min(entry.tag() + 1, top_);
    enqueue(access.block, level);
    for (; level > 0; --level) {
      while (segments_[level].bytes() > segment_limit_) enqueue(segments_[level].pop(), level - 1);
    }
  }

  void on_insert(const Access& access) {
    while (!fits(access)) evict(std::ranges::find_if_not(segments_, &Segment::empty)->pop());
    admit(access);
    enqueue(access.block, 0);
  }

  void on_remove(BlockId block) { segments_[blocks[block].tag()].erase(block); }

 private:
  using Segment = ByteQueue<TaggedBlock>;

  void enqueue(BlockId block, uint32_t level) {
    blocks[block].set_tag(level);
    segments_[level].push(block);
  }

  const uint32_t top_;
  const uint64_t segment_limit_;  // probation has none: it takes what the others leave
  std::vector<Segment> segments_;
};

template PolicyInfo describe<Slru>();

}  // namespace bcsim
