#include <array>
#include <cmath>
#include <vector>

#include "policies/byte_queue.hpp"
#include "policies/classic/shared_settings.hpp"
#include "policies/classic/tagged_block.hpp"
#include "policies/hbase/common_settings.hpp"
#include "policies/hbase/profile.hpp"
#include "policies/hbase/tiny_lfu/frequency_sketch.hpp"
#include "policies/hbase/tiny_lfu/hill_climber.hpp"
#include "policies/policy.hpp"

namespace bcsim {

// HBase's TinyLfuBlockCache, which is Caffeine 2.8.1 weighing blocks by heap size. New blocks pass
// through an LRU window; to stay on in the segmented LRU behind it they must have been used more
// often than the block that they would displace. The window's size is tuned by hill climbing.
//
// Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy", 2017. It
// agrees with HBase only statistically: hashes and random numbers differ, and what Caffeine puts
// off to another thread, or drops when its read buffer is full, is done here at once.
class TinyLfuCache {
 public:
  static constexpr About about{"tinylfu", "TinyLfuBlockCache: Caffeine's adaptive W-TinyLFU",
                               profile::tiny_lfu};

  explicit TinyLfuCache(const CacheContext& context)
      : observer_(context.observer),
        capacity_(context.capacity),
        max_block_size_(context.settings.bytes(
            {"hbase.tinylfu.max.block.size", "16777216", "Larger blocks are not cached"})),
        random_(seeded_random(context)),
        sketch_(expected_entries(context), random_.next()),
        climber_(capacity_),
        window_limit_(capacity_ - part_of(capacity_, 0.99)),
        protected_limit_(part_of(capacity_ - window_limit_, 0.8)) {}

  void grow(uint32_t count) { blocks_.grow(count); }
  bool contains(BlockId block) const { return blocks_[block].size != 0; }

  [[gnu::always_inline]] void prefetch(BlockId block) const {
    blocks_.prefetch(block);
    sketch_.prefetch(block);
  }

  bool lookup(const Access& access) {
    if (!contains(access.block)) return false;
    const TaggedBlock& entry = blocks_[access.block];
    if (entry.tag() != probation) {
      queues_[entry.tag()].move_to_back(access.block);
    } else if (entry.size <= protected_limit_) {
      queues_[probation].erase(access.block);
      enqueue(access.block, protected_main);
    }
    sketch_.record(access.block);
    adapt(true);
    return true;
  }

  void insert(const Access& access) {
    if (access.heap_size > max_block_size_) return observer_.refused(access, Refusal::too_big);
    if (lookup(access)) return observer_.refreshed(access.block);

    add(access, window, first_priority(access));
    evict_to_fit();
    adapt(false);
  }

  // A listing has no frequencies to hold a contest by, so the oldest blocks make room.
  void load(const Access& block) {
    if (contains(block.block) || block.heap_size > std::min(max_block_size_, capacity_)) return;
    const bool read_again = block.priority() == Priority::multi;
    add(block, read_again ? protected_main : window, block.priority());
    if (read_again) sketch_.record(block.block);
    trim_protected();
    while (queues_[window].bytes() > window_limit_) enqueue(queues_[window].pop(), probation);
    evict_to_fit();
  }

  bool remove(BlockId block) {
    if (!contains(block)) return false;
    release(block);
    observer_.removed(block);
    return true;
  }

  CacheState state() const {
    const auto used = static_cast<int64_t>(used_);
    return {{{.used_bytes = used,
              .space = {.payload = used, .free = static_cast<int64_t>(capacity_) - used},
              .counts_too_big_as_failed = true}}};
  }

 private:
  using Queue = ByteQueue<TaggedBlock>;
  // In the order in which they give up blocks.
  enum Segment : uint8_t { probation, protected_main, window };

  static uint64_t part_of(uint64_t bytes, double share) {
    return static_cast<uint64_t>(share * static_cast<double>(bytes));
  }

  // HBase sizes the sketch in advance, so it counts from the first read.
  static uint64_t expected_entries(const CacheContext& context) {
    const double entries = std::ceil(1.2 * static_cast<double>(context.capacity) /
                                     static_cast<double>(assumed_block_size(context.settings)));
    return std::min(static_cast<uint64_t>(entries), context.capacity);
  }

  uint64_t resident_blocks() const {
    return queues_[probation].size() + queues_[protected_main].size() + queues_[window].size();
  }

  void enqueue(BlockId block, uint32_t segment) {
    blocks_[block].set_tag(segment);
    queues_[segment].push(block);
  }

  void add(const Access& access, Segment segment, Priority priority) {
    if (used_ >= capacity_ / 2) sketch_.expect(resident_blocks() + 1);
    sketch_.record(access.block);
    blocks_[access.block].size = access.heap_size;
    used_ += access.heap_size;
    enqueue(access.block, segment);
    observer_.inserted(access, access.heap_size, priority);
  }

  void release(BlockId block) {
    queues_[blocks_[block].tag()].erase(block);
    used_ -= std::exchange(blocks_[block].size, 0);
  }

  void evict(BlockId block) {
    release(block);
    observer_.evicted(block);
  }

  // Each block that leaves the window, newest first, meets one victim. If that frees too little,
  // the oldest blocks go without a contest.
  void evict_to_fit() {
    candidates_.clear();
    while (queues_[window].bytes() > window_limit_) {
      candidates_.push_back(queues_[window].pop());
      enqueue(candidates_.back(), probation);
    }
    for (; used_ > capacity_ && !candidates_.empty(); candidates_.pop_back()) {
      const BlockId candidate = candidates_.back();
      if (!contains(candidate)) break;  // it was a victim itself, so probation has no older block
      const BlockId victim = queues_[probation].front();
      evict(displaces(candidate, victim) ? victim : candidate);
    }
    for (Queue& queue : queues_) {
      while (used_ > capacity_ && !queue.empty()) evict(queue.front());
    }
  }

  bool displaces(BlockId candidate, BlockId victim) {
    if (blocks_[candidate].size > capacity_) return false;
    const uint32_t frequency = sketch_.frequency(candidate);
    // A rare win for a warm block keeps an overrated victim from barring the door for ever.
    return frequency > sketch_.frequency(victim) || (frequency > 5 && random_.below(128) == 0);
  }

  void adapt(bool hit) {
    trim_protected();
    const int64_t step = climber_.observe(hit, sketch_.period());
    if (step > 0) widen_window(static_cast<uint64_t>(step));
    if (step < 0) narrow_window(static_cast<uint64_t>(-step));
  }

  void trim_protected() {
    Queue& queue = queues_[protected_main];
    while (queue.bytes() + miscounted_ > protected_limit_ && !queue.empty()) {
      enqueue(queue.pop(), probation);
    }
  }

  // Moves the segment's oldest blocks while they fit in `quota`, and returns their bytes.
  uint64_t transfer(Segment from, Segment to, uint64_t quota) {
    uint64_t moved = 0;
    Queue& queue = queues_[from];
    while (!queue.empty() && moved + blocks_[queue.front()].size <= quota) {
      moved += blocks_[queue.front()].size;
      enqueue(queue.pop(), to);
    }
    return moved;
  }

  // The window trades with the protected segment, and only by as much as whole blocks move.
  [[gnu::noinline]] void widen_window(uint64_t step) {
    const uint64_t quota = std::min(step, protected_limit_);
    protected_limit_ -= quota;
    trim_protected();
    uint64_t moved = transfer(probation, window, quota);
    moved += transfer(protected_main, window, quota - moved);
    protected_limit_ += quota - moved;
    window_limit_ += moved;
  }

  [[gnu::noinline]] void narrow_window(uint64_t step) {
    const uint64_t moved = transfer(window, probation, std::min(step, window_limit_ - 1));
    protected_limit_ += moved;
    window_limit_ -= moved;
    miscounted_ += moved;
  }

  const Observer observer_;
  const uint64_t capacity_;
  const uint64_t max_block_size_;
  Random random_;
  FrequencySketch sketch_;
  HillClimber climber_;
  BlockTable<TaggedBlock> blocks_{observer_};
  std::array<Queue, 3> queues_{Queue(blocks_), Queue(blocks_), Queue(blocks_)};
  std::vector<BlockId> candidates_;
  uint64_t used_ = 0;
  uint64_t window_limit_;  // at least 1
  uint64_t protected_limit_;
  // Caffeine 2.8.1 books what a narrowing window gives to probation as protected, for good.
  uint64_t miscounted_ = 0;
};

template PolicyInfo describe<TinyLfuCache>();

}  // namespace bcsim
