#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/classic/shared_settings.hpp"
#include "policies/classic/tagged_block.hpp"

namespace bcsim {

// Three FIFO queues. A small one drops most new blocks quickly; those that were hit there, or that
// return while the ghost queue remembers them, enter the main one, where each hit (up to three)
// buys another round.
//
// Yang, Zhang, Qiu, Yue and Rashmi, "FIFO Queues are All You Need for Cache Eviction", SOSP 2023.
// Queues are measured in bytes. As in the authors' simulator, the main queue gives up a block only
// when over its share; unlike there, a block larger than the small queue is cached.
class S3Fifo : public ClassicPolicy<S3Fifo, BlockOrGhost<1>> {
 public:
  static constexpr About about{"s3fifo", "S3-FIFO: a small trial queue, a main queue and ghosts"};

  explicit S3Fifo(const CacheContext& context)
      : ClassicPolicy(context),
        small_limit_(share_of_capacity(context, "bcsim.s3fifo.small.share", "0.1",
                                       "Share of the capacity for the small queue")),
        ghost_limit_(ghost_limit(context, "bcsim.s3fifo.ghost.share", "0.9")),
        promotion_hits_(context.settings.count({"bcsim.s3fifo.promotion.hits", "2",
                                                "Hits that move a block to the main queue", 1,
                                                in_main - 1 - in_small})) {}

  void on_hit(const Access& access) {
    Entry& entry = blocks[access.block];
    // The count stops at each queue's highest tag, 3 or 7.
    entry.set_tag(entry.tag() + static_cast<uint32_t>((entry.tag() & 3) != 3));
  }

  void on_insert(const Access& access) {
    const bool returning = blocks[access.block].size != 0;
    if (returning) ghosts_.erase(access.block);
    while (!fits(access)) {
      if (main_.bytes() + small_limit_ > capacity || small_.empty()) {
        evict_from_main();
      } else {
        evict_from_small();
      }
    }
    admit(access);
    if (returning) {
      enqueue(main_, access.block, in_main);
    } else {
      enqueue(small_, access.block, in_small);
    }
  }

  void on_remove(BlockId block) { (blocks[block].tag() < in_main ? small_ : main_).erase(block); }

 private:
  using Entry = BlockOrGhost<1>;
  using Queue = ByteQueue<Entry>;
  // A resident block's tag is its queue's plus its count of hits. A ghost is outside, with a size.
  static constexpr uint32_t outside = 0;
  static constexpr uint32_t in_small = 1;
  static constexpr uint32_t in_main = 4;

  void enqueue(Queue& queue, BlockId block, uint32_t tag) {
    blocks[block].set_tag(tag);
    queue.push(block);
  }

  void forget(BlockId block) { blocks[block].size = 0; }

  void evict_from_small() {
    do {
      const BlockId oldest = small_.pop();
      if (blocks[oldest].tag() < in_small + promotion_hits_) {
        enqueue(ghosts_, oldest, outside);
        evict(oldest);
        while (ghosts_.bytes() > ghost_limit_) forget(ghosts_.pop());
        return;
      }
      enqueue(main_, oldest, in_main);
    } while (!small_.empty());
  }

  void evict_from_main() {
    BlockId oldest = main_.pop();
    for (; blocks[oldest].tag() > in_main; oldest = main_.pop()) {
      enqueue(main_, oldest, blocks[oldest].tag() - 1);
    }
    blocks[oldest].set_tag(outside);
    evict(oldest);
    forget(oldest);
  }

  const uint64_t small_limit_;
  const uint64_t ghost_limit_;
  const uint64_t promotion_hits_;
  Queue small_{blocks};
  Queue main_{blocks};
  Queue ghosts_{blocks};
};

template PolicyInfo describe<S3Fifo>();

}  // namespace bcsim
