#include "policies/hbase/bucket/free_space.hpp"

#include <algorithm>
#include <optional>

namespace bcsim {
namespace {

// Victims are chosen by priority and age alone, so a shortage in one size class evicts from all.
class FreeSpaceRun {
 public:
  FreeSpaceRun(BucketStore& store, const BucketConfig& config, const Observer& observer)
      : store_(store), config_(config), observer_(observer) {}

  void run() {
    const int64_t needed = shortage(config_.min_factor).bytes;
    if (needed == 0) return;
    needed_with_extra_ = java::float_product(needed, 1 + config_.extra_free_factor);
    const std::array<int64_t, 3> overflows = store_.groups.overflows();
    int64_t freed = store_.groups.trim_overflow(
        needed, [&](Priority priority, int64_t bytes) { return evict_oldest(priority, bytes); });

    if (shortage(config_.min_factor).classes > 0) {
      int64_t groups_left = config_.second_pass_spares_memory ? 2 : 3;
      for (const size_t group :
           java::priority_queue_order(std::span(overflows).first(groups_left))) {
        freed += evict_oldest(static_cast<Priority>(group),
                              (needed_with_extra_ - freed) / groups_left--);
      }
    }
    if (!config_.frees_whole_buckets) return;
    if (!store_.allocator.is_shrunk())
      return empty_buckets(buckets_for_a_full_class * shortage(1).classes);
    if (store_.allocator.owes_a_bucket()) empty_buckets(1);
  }

 private:
  struct Shortage {
    size_t classes = 0;
    int64_t bytes = 0;
  };

  // What has been evicted from one priority, oldest first.
  struct Taken {
    std::vector<BlockId> blocks;
    int64_t bytes = 0;
    std::optional<size_t> candidates;  // counted only once needed
  };

  // A class is short if it is filled beyond `fill`, or has no free slot.
  Shortage shortage(float fill) const {
    const BucketAllocator& allocator = store_.allocator;
    Shortage total;
    for (size_t i = 0; i < allocator.sizes().count(); ++i) {
      const int64_t goal = std::max<int64_t>(
          1, java::float_product(static_cast<int64_t>(allocator.slots(i)), 1 - fill));
      const int64_t missing = goal - static_cast<int64_t>(allocator.free_slots(i));
      if (missing <= 0 || allocator.slots(i) == 0) continue;
      ++total.classes;
      total.bytes += missing * allocator.sizes()[i];
    }
    return total;
  }

  // As in HBase, takes one block even when asked for no bytes.
  [[gnu::flatten]] int64_t evict_oldest(Priority priority, int64_t bytes) {
    Taken& taken = taken_[static_cast<size_t>(priority)];
    const int64_t before = taken.bytes;
    size_t released = taken.blocks.size();
    const auto release_taken = [&] {
      release(std::span(taken.blocks).subspan(std::exchange(released, taken.blocks.size())));
    };
    while (!store_.groups.queue(priority).empty()) {
      if (taken.bytes >= needed_with_extra_) {
        if (!taken.candidates) taken.candidates = count_candidates(priority, taken);
        if (*taken.candidates <= taken.blocks.size()) break;
      }
      const BlockId victim = store_.groups.take_oldest(priority);
      taken.blocks.push_back(victim);
      taken.bytes += store_.entries[victim].size;
      if (taken.bytes - before >= bytes) break;
      if (taken.blocks.size() - released == victims_per_step) release_taken();
    }
    release_taken();
    return taken.bytes - before;
  }

  // HBase gathers candidates into a queue bounded by needed_with_extra_. That always holds the
  // oldest blocks that cover the bound, but how many more it holds depends on the order in which
  // the map yields them. So a run that gets past the bound replays the gathering.
  [[gnu::noinline]] size_t count_candidates(Priority priority, const Taken& taken) {
    std::vector<BlockId> by_age = taken.blocks;
    store_.groups.queue(priority).for_each([&](BlockId block) { by_age.push_back(block); });
    const auto size_at = [&](size_t index) -> int64_t {
      return store_.entries[by_age[index]].size;
    };
    std::vector<bool> gathered(by_age.size());
    size_t youngest = 0;
    size_t count = 0;
    int64_t bytes = 0;
    const auto gather = [&](size_t next) {
      const bool is_full = bytes >= needed_with_extra_;
      if (is_full && (count == 0 || next > youngest)) return;
      gathered[next] = true;
      youngest = std::max(youngest, next);
      bytes += size_at(next);
      if (is_full && bytes - size_at(youngest) > needed_with_extra_) {
        bytes -= size_at(youngest);
        do --youngest;
        while (!gathered[youngest]);
      } else {
        ++count;
      }
    };
    // A full queue passes over every younger block, so each stretch of the map sorts only the rest.
    const std::vector<uint8_t> stretches = store_.map_stretches_of(by_age);
    std::vector<uint32_t> ages(by_age.size());
    for (uint8_t stretch = 0; stretch < java::ConcurrentMapOrder::stretches; ++stretch) {
      const size_t end = bytes >= needed_with_extra_ ? youngest + 1 : by_age.size();
      size_t found = 0;
      for (size_t age = 0; age < end; ++age) {
        ages[found] = static_cast<uint32_t>(age);
        found += static_cast<size_t>(stretches[age] == stretch);
      }
      std::vector<BlockId> blocks(found);
      for (size_t i = 0; i < found; ++i) blocks[i] = by_age[ages[i]];
      for (const size_t next : store_.map_order_of(blocks)) gather(ages[next]);
    }
    return count;
  }

  void empty_buckets(size_t count) {
    if (count == 0) return;
    std::vector<BlockId> held = store_.allocator.blocks_in_least_filled(count);
    // A slot may belong to a write in progress, even one of a block that is resident elsewhere.
    std::erase_if(held, [&](BlockId block) {
      return store_.entries[block].stage != BucketStore::Stage::resident;
    });
    std::vector<BlockId> victims;
    for (const size_t index : store_.map_order_of(held)) {
      if (victims.empty() || victims.back() != held[index]) victims.push_back(held[index]);
    }
    for (const BlockId victim : victims) store_.groups.erase(victim);
    release(victims);
  }

  // Many at a time, so that their cache misses overlap.
  [[gnu::noinline, gnu::flatten]] void release(std::span<const BlockId> victims) {
    store_.prepare_to_release(victims);
    for (const BlockId victim : victims) {
      store_.release(victim);
      observer_.evicted(victim, store_.entries[victim].priority);
    }
  }

  static constexpr size_t victims_per_step = 128;

  BucketStore& store_;
  const BucketConfig& config_;
  const Observer& observer_;
  int64_t needed_with_extra_ = 0;
  std::array<Taken, 3> taken_;
};

}  // namespace

size_t free_space(BucketStore& store, const BucketConfig& config, const Observer& observer) {
  const size_t before = store.groups.blocks();
  FreeSpaceRun(store, config, observer).run();
  observer.eviction_runs(1);
  return before - store.groups.blocks();
}

}  // namespace bcsim
