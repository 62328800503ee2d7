#include "policies/block_queue.hpp"
#include "policies/hbase/java/key_hashes.hpp"
#include "policies/hbase/profile.hpp"
#include "policies/hbase/slab/slab_layout.hpp"
#include "policies/hbase/slot_sizes.hpp"
#include "policies/policy.hpp"

namespace bcsim {

// HBase's SlabCache: fixed slabs of equal slots. A block goes to the smallest slot that holds it,
// and there to one of up to four LRU lists by its key's hash, as in the Guava cache behind each
// slab.
//
// Departs from HBase in that inserting a resident block refreshes it without then throwing.
class SlabCache {
 public:
  static constexpr About about{"slab", "SlabCache: off-heap, two fixed slot sizes, LRU within each",
                               profile::slab_cache, profile::last_with_slab, true};

  explicit SlabCache(const CacheContext& context)
      : observer_(context.observer),
        meter_(context.scheduler.meter),
        capacity_(static_cast<int64_t>(context.capacity)),
        slabs_(lay_out_slabs(context)),
        sizes_(slot_sizes()),
        hashes_(context.catalog) {
    for (const SlabLayout& slab : slabs_) {
      const size_t lists = slab.segment_limits.size();
      for (size_t quarter = 0; quarter < 4; ++quarter) {
        segment_of_quarter_.push_back(
            static_cast<uint32_t>(segments_.size() + quarter * lists / 4));
      }
      for (const uint64_t limit : slab.segment_limits)
        segments_.push_back({BlockQueue<Entry>(entries_), limit});
    }
  }

  void grow(uint32_t blocks) {
    auto block = static_cast<BlockId>(entries_.size());
    entries_.grow(blocks);
    hashes_.grow(blocks);
    for (; block < blocks; ++block)
      entries_[block].quarter = static_cast<uint16_t>(java::guava_quarter(hashes_[block]));
  }

  [[gnu::always_inline]] void prefetch(BlockId block) const { entries_.prefetch(block); }
  bool contains(BlockId block) const { return entries_[block].size != 0; }

  bool lookup(const Access& access) {
    if (!contains(access.block)) return false;
    segments_[entries_[access.block].segment].queue.move_to_back(access.block);
    meter_.heap_bytes += access.heap_size;
    return true;
  }

  void insert(const Access& access) {
    Entry& entry = entries_[access.block];
    if (entry.size != 0) {
      segments_[entry.segment].queue.move_to_back(access.block);
      return observer_.refreshed(access.block);
    }
    const uint32_t slab = sizes_.class_of(access.size);
    if (slab == slabs_.size()) return observer_.refused(access, Refusal::too_big);
    entry.size = access.size;
    entry.segment = static_cast<uint16_t>(segment_of_quarter_[4 * slab + entry.quarter]);
    Segment& segment = segments_[entry.segment];
    segment.queue.push(access.block);
    segment.payload += access.size;
    observer_.inserted(access, access.size, first_priority(access));
    if (segment.queue.size() > segment.limit) {
      const BlockId victim = segment.queue.pop();
      segment.payload -= std::exchange(entries_[victim].size, 0);
      observer_.evicted(victim);
    }
  }

  bool remove(BlockId block) {
    if (!contains(block)) return false;
    Segment& segment = segments_[entries_[block].segment];
    segment.queue.erase(block);
    segment.payload -= std::exchange(entries_[block].size, 0);
    observer_.removed(block);
    return true;
  }

  CacheState state() const {
    // SlabCache counts no eviction runs, and this reports none.
    TierState tier{.on_heap = false, .evicts_in_runs = true, .counts_removals_as_evicted = true};
    auto segment = segments_.begin();
    for (const SlabLayout& slab : slabs_) {
      SlotClass slots{.slot_size = slab.slot_size, .slots = slab.slots};
      for (size_t i = 0; i < slab.segment_limits.size(); ++i, ++segment) {
        slots.used_slots += segment->queue.size();
        slots.space.payload += segment->payload;
      }
      const auto used = static_cast<int64_t>(slots.used_slots * slab.slot_size);
      slots.space.internal = used - slots.space.payload;
      slots.space.stranded = static_cast<int64_t>((slab.slots - 1) * slab.slot_size) - used;
      slots.space.tail = slab.slot_size;
      tier.used_bytes += used;
      tier.space.add(slots.space);
      tier.classes.push_back(slots);
    }
    tier.space.tail += capacity_ - tier.space.total();
    return {{tier}};
  }

 private:
  struct Entry {
    uint32_t position;
    uint32_t size;  // 0 unless resident
    uint16_t segment;
    uint16_t quarter;  // of the hash range
  };

  struct Segment {
    BlockQueue<Entry> queue;
    uint64_t limit;
    int64_t payload = 0;
  };

  std::vector<uint32_t> slot_sizes() const {
    std::vector<uint32_t> sizes(slabs_.size());
    std::ranges::transform(slabs_, sizes.begin(), &SlabLayout::slot_size);
    return sizes;
  }

  const Observer observer_;
  Meter& meter_;
  const int64_t capacity_;
  const std::vector<SlabLayout> slabs_;
  const SlotSizes sizes_;
  java::KeyHashes hashes_;
  BlockTable<Entry> entries_{observer_};
  std::vector<Segment> segments_;             // slab by slab
  std::vector<uint32_t> segment_of_quarter_;  // four for each slab
};

template PolicyInfo describe<SlabCache>();

}  // namespace bcsim
