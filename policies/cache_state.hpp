// Public API: Space. What a cache says about itself when asked.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace bcsim {

// Six byte counts that sum to a capacity. docs/metrics.md defines them.
struct Space {
  int64_t payload = 0;
  int64_t overhead = 0;
  int64_t internal = 0;
  int64_t stranded = 0;
  int64_t tail = 0;
  int64_t free = 0;

  int64_t total() const { return payload + overhead + internal + stranded + tail + free; }

  void add(const Space& other, int64_t times = 1) {
    payload += times * other.payload;
    overhead += times * other.overhead;
    internal += times * other.internal;
    stranded += times * other.stranded;
    tail += times * other.tail;
    free += times * other.free;
  }
};

struct SlotClass {
  uint32_t slot_size = 0;
  uint64_t buckets = 0;
  uint64_t slots = 0;
  uint64_t used_slots = 0;
  Space space;
};

struct PriorityBudget {
  int64_t quota = 0;
  int64_t held = 0;  // as the cache charges it
};

struct TierState {
  int64_t used_bytes = 0;  // as HBase reports it
  Space space;
  std::vector<SlotClass> classes;  // ascending; empty for a cache without slots
  std::optional<std::array<PriorityBudget, 3>> priorities;
  bool on_heap = true;
  bool disabled = false;

  // How this cache's own counters in HBase count.
  bool evicts_in_runs = false;  // otherwise each eviction is a run
  bool counts_removals_as_evicted = false;
  bool counts_too_big_as_failed = false;
};

// How many hits and misses HBase's statistics record for each kind of read.
struct HitCounting {
  int hits_per_l2_hit = 1;
  int misses_per_l2_hit = 0;
  int misses_per_miss = 1;
  int extra_misses_per_caching_miss = 0;
};

// From HBase 3.0, a reader that knows the block's type asks one tier, and is counted otherwise.
struct TypedCounting {
  HitCounting counting;
  bool only_data = false;
};

struct CacheState {
  std::vector<TierState> tiers;
  HitCounting hit_counting;
  bool data_bypasses_heap = false;  // data blocks go from storage to the cache off the heap
  std::optional<TypedCounting> typed_counting;

  Space space() const {
    Space sum;
    for (const TierState& tier : tiers) sum.add(tier.space);
    return sum;
  }
};

}  // namespace bcsim
