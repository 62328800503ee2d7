#include "policies/hbase/lru_block/lru_block_cache.hpp"

#include <cmath>

namespace bcsim {

LruBlockCache::LruBlockCache(const CacheContext& context, uint32_t fixed_charge)
    : observer(context.observer),
      catalog(context.catalog),
      scheduler_(context.scheduler),
      limits_(context),
      charges_(profile::heap_charges(context.settings.release())),
      duplicate_refreshes_(context.release_has(profile::lru_duplicate_refreshes)),
      prefetch_replaces_(context.release_has(profile::prefetch_skips_lookup)),
      counts_removals_(context.release_has(profile::lru_counts_removals)),
      groups_(entries_, limits_.capacity, limits_.shares, limits_.min_factor),
      last_run_ended_(scheduler_.now) {
  const double map_entries = std::ceil(static_cast<double>(limits_.capacity) * 1.2 /
                                       static_cast<double>(limits_.expected_block_size));
  size_ = fixed_charge +
          static_cast<int64_t>(std::min(map_entries, double{INT32_MAX})) * charges_.map_entry;
  if (limits_.timer_period > 0) {
    scheduler_.set_timer<&LruBlockCache::on_timer>(scheduler_.now + limits_.timer_period, this);
  }
}

int64_t LruBlockCache::letters_in_name_of(BlockId block) const {
  constexpr int64_t usual_name = 32;      // for traces without file names
  constexpr size_t longest_name = 32000;  // keeps the overhead within its 16 bits
  if (catalog[block].file == 0) return usual_name;
  return static_cast<int64_t>(std::min(catalog.file_name(block).size(), longest_name));
}

void LruBlockCache::decline(Access access) {
  if (access.heap_size > limits_.max_block_size) {
    observer.refused(access, Refusal::too_big);
  } else if (!contains(access.block)) {
    observer.refused(access, Refusal::hard_limit);
    request_run();
  } else if (duplicate_refreshes_) {
    groups_.touch(access.block);
    observer.refreshed(access.block);
    if (prefetch_replaces_ && access.cause() == Cause::prefetch &&
        entries_[access.block].copy == Copy::written) {
      replace(access);
    }
  }
}

// The new copy may differ in size, and the old one's charge is never given back.
void LruBlockCache::replace(const Access& access) {
  if (size_ < limits_.hard_limit) {
    const int64_t charged = size_;
    remove(access.block);
    size_ = charged;
    return insert(access);
  }
  observer.refused(access, Refusal::hard_limit);
  request_run();
}

// A server may be listed just before an eviction run, so the acceptable size applies only once the
// listing has proved larger than the whole cache.
void LruBlockCache::load(const Access& block) {
  if (contains(block.block) || block.heap_size > limits_.max_block_size) return;
  add(block, block.priority());
  listing_overflowed_ |= size_ > limits_.capacity;
  if (listing_overflowed_ && size_ > limits_.acceptable) free_bytes(size_ - limits_.minimum);
}

void LruBlockCache::insert_leaking(const Access& access) {
  if (!contains(access.block) || access.heap_size > limits_.max_block_size) return insert(access);
  if (size_ >= limits_.hard_limit) {
    observer.refused(access, Refusal::hard_limit);
    return request_run();
  }
  groups_.erase(access.block);
  groups_.add(access.block, first_priority(access));
  size_ += entries_[access.block].charge();
  observer.refreshed(access.block);
  if (size_ > limits_.acceptable) request_run();
}

bool LruBlockCache::remove(BlockId block) {
  if (!contains(block)) return false;
  groups_.erase(block);
  release(block);
  observer.removed(block);
  return true;
}

inline void LruBlockCache::release(BlockId block) {
  Entry& entry = entries_[block];
  entry.copy = Copy::none;
  size_ -= entry.charge();
  payload_ -= entry.heap_size;
}

void LruBlockCache::request_run() {
  if (running_) return;
  running_ = true;
  run_needs_ = size_ - limits_.minimum;
  const auto blocks_to_scan = static_cast<Nanos>(run_needs_ > 0 ? groups_.blocks() : 0);
  scheduler_.after<&LruBlockCache::finish_run>(blocks_to_scan * limits_.scan_time, this);
}

void LruBlockCache::finish_run(uint32_t /*unused*/) {
  if (run_needs_ > 0) free_bytes(run_needs_);
  observer.eviction_runs(1);
  running_ = false;
  last_run_ended_ = scheduler_.now;
  if (limits_.timer_period > 0) after_run(std::max<int64_t>(run_needs_, 0), scheduler_.now);
}

void LruBlockCache::free_bytes(int64_t needed) {
  if (limits_.favours_memory) return evict_favouring_memory(needed);
  groups_.trim_overflow(
      needed, [&](Priority priority, int64_t bytes) { return evict_oldest(priority, bytes); });
}

// Spares memory blocks while any others remain, and leaves single and multi near 1 to 2.
void LruBlockCache::evict_favouring_memory(int64_t needed) {
  const int64_t single = groups_.held(Priority::single);
  const int64_t multi = groups_.held(Priority::multi);
  const int64_t kept = single + multi - needed;
  if (kept < 0) {
    evict_oldest(Priority::single, single);
    evict_oldest(Priority::multi, multi);
    evict_oldest(Priority::memory, -kept);
  } else if (3 * single <= kept) {
    evict_oldest(Priority::multi, needed);
  } else if (3 * multi <= 2 * kept) {
    evict_oldest(Priority::single, needed);
  } else if (const int64_t freed = evict_oldest(Priority::single, single - kept / 3);
             freed < needed) {
    evict_oldest(Priority::multi, needed - freed);
  }
}

// As in HBase, takes one block even when asked for no bytes.
[[gnu::flatten]] int64_t LruBlockCache::evict_oldest(Priority priority, int64_t bytes) {
  int64_t freed = 0;
  while (!groups_.queue(priority).empty()) {
    const BlockId victim = groups_.take_oldest(priority);
    release(victim);
    freed += entries_[victim].charge();
    observer.evicted(victim, priority);
    if (freed >= bytes) break;
  }
  return freed;
}

bool LruBlockCache::run_would_evict() const {
  return size_ > limits_.minimum && groups_.blocks() > 0 &&
         (limits_.favours_memory || std::ranges::max(groups_.overflows()) > 0);
}

void LruBlockCache::on_timer(uint32_t /*unused*/) {
  const Nanos period = limits_.timer_period;
  const Nanos now = scheduler_.now;
  if (!running_ && now >= last_run_ended_ + period) {
    if (run_would_evict()) {
      request_run();
    } else {
      // Every run until the next access finds the same nothing, so they are counted in one step.
      const Nanos later_runs = (scheduler_.quiet_until - now) / period;
      observer.eviction_runs(static_cast<uint64_t>(1 + later_runs));
      last_run_ended_ = now + later_runs * period;
      after_run(0, now);
      after_run(0, last_run_ended_);
    }
  }
  scheduler_.set_timer<&LruBlockCache::on_timer>((running_ ? now : last_run_ended_) + period, this);
}

CacheState LruBlockCache::state() const {
  return {{{.used_bytes = size_,
            .space = {.payload = payload_,
                      .overhead = size_ - payload_,
                      .free = limits_.capacity - size_},
            .priorities = groups_.budgets(),
            .evicts_in_runs = true,
            .counts_removals_as_evicted = counts_removals_,
            .counts_too_big_as_failed = true}}};
}

template PolicyInfo describe<LruBlockCache>();

}  // namespace bcsim
