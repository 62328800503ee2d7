#pragma once

#include "policies/hbase/lru_block/lru_limits.hpp"
#include "policies/hbase/profile.hpp"
#include "policies/policy.hpp"

namespace bcsim {

// HBase's LruBlockCache: blocks are single, multi or memory, and once the cache passes its
// acceptable size an eviction run trims the priorities that are over quota.
//
// A prefetch replaces a block that was cached on write, and as in HBase the old copy stays charged.
class LruBlockCache {
 public:
  static constexpr About about{
      "lru-block", "LruBlockCache: on-heap, three priorities, evicts in batches", Releases{}};
  static constexpr bool misses_leave_no_trace = true;

  explicit LruBlockCache(const CacheContext& context)
      : LruBlockCache(context, profile::heap_charges(context.settings.release()).cache) {}
  virtual ~LruBlockCache() = default;

  void grow(uint32_t blocks) { entries_.grow(blocks); }
  [[gnu::always_inline]] void prefetch(BlockId block) const { entries_.prefetch(block); }
  bool contains(BlockId block) const { return entries_[block].copy != Copy::none; }

  bool lookup(const Access& access) {
    if (!contains(access.block)) return false;
    groups_.touch(access.block);
    return true;
  }

  void insert(const Access& access) {
    if (access.heap_size > limits_.max_block_size || contains(access.block) ||
        size_ >= limits_.hard_limit) [[unlikely]] {
      return decline(access);
    }
    add(access, first_priority(access));
    if (size_ > limits_.acceptable) request_run();
  }

  void load(const Access& block);
  bool remove(BlockId block);
  CacheState state() const;

 protected:
  LruBlockCache(const CacheContext& context, uint32_t fixed_charge);

  // Called by the eviction thread after each run, if the timer gives it a clock.
  virtual void after_run(int64_t /*bytes_wanted*/, Nanos /*time*/) {}

  // Inserts even a resident block anew, without giving back the old copy's charge.
  void insert_leaking(const Access& access);

  const Observer observer;
  const Catalog& catalog;

 private:
  // Only a copy that was read from its file knows the size of the next block.
  enum class Copy : uint8_t { none, read, written };

  struct Entry {
    int64_t charge() const { return java::align(heap_size) + overhead; }

    uint32_t position;
    uint32_t heap_size;
    uint16_t overhead;  // key and map entry
    Priority priority;
    Copy copy;
  };

  static Copy copy_made_by(const Access& access) {
    return access.cause() == Cause::flush || access.cause() == Cause::compaction ? Copy::written
                                                                                 : Copy::read;
  }

  int64_t letters_in_name_of(BlockId block) const;
  uint16_t overhead_for(int64_t letters) const {
    return static_cast<uint16_t>(charges_.block +
                                 java::align(charges_.key + charges_.key_per_letter * letters));
  }

  void add(const Access& access, Priority priority) {
    Entry& entry = entries_[access.block];
    entry.heap_size = access.heap_size;
    if (charges_.key_per_letter == 0) {
      entry.overhead = overhead_for(0);
    } else if (entry.overhead == 0) {
      entry.overhead = overhead_for(letters_in_name_of(access.block));
    }
    entry.copy = copy_made_by(access);
    groups_.add(access.block, priority);
    size_ += entry.charge();
    payload_ += entry.heap_size;
    observer.inserted(access, entry.heap_size, priority);
  }

  [[gnu::noinline]] void decline(Access access);
  void replace(const Access& access);
  // For a block that has left its priority group.
  void release(BlockId block);

  [[gnu::noinline]] void request_run();
  void finish_run(uint32_t);
  void free_bytes(int64_t needed);
  void evict_favouring_memory(int64_t needed);
  int64_t evict_oldest(Priority priority, int64_t bytes);
  bool run_would_evict() const;
  void on_timer(uint32_t);

  Scheduler& scheduler_;
  const LruLimits limits_;
  const profile::HeapCharges charges_;
  const bool duplicate_refreshes_;
  const bool prefetch_replaces_;
  const bool counts_removals_;
  BlockTable<Entry> entries_{observer};
  PriorityGroups<Entry> groups_;
  int64_t size_;  // HBase's: every block's charge, plus the empty cache's
  int64_t payload_ = 0;
  bool listing_overflowed_ = false;
  bool running_ = false;
  int64_t run_needs_ = 0;  // fixed when the run starts
  Nanos last_run_ended_;
};

}  // namespace bcsim
