// Public API: CacheContext. Policies do not derive from Cache: see policy.hpp.
#pragma once

#include <cstdint>
#include <span>

#include "common/prefetched.hpp"
#include "policies/cache_state.hpp"
#include "policies/observer.hpp"
#include "policies/scheduler.hpp"
#include "policies/settings.hpp"
#include "traces/access.hpp"
#include "traces/catalog.hpp"
#include "traces/plain_read.hpp"

namespace bcsim {

class NextUseIndex;

// All that a cache is built from. Whatever it refers to outlives the cache.
struct CacheContext {
  uint64_t capacity;     // with two tiers: the second's
  uint64_t l1_capacity;  // 0 with one tier
  Settings& settings;
  const Catalog& catalog;
  Scheduler& scheduler;
  Observer observer;
  const NextUseIndex* foresight = nullptr;  // only for a whole cache whose policy foresees
  uint8_t tier = 0;                         // 1 or 2 for a tier of a composition
  // Below 1, the capacities are this share of a real cache's, whose buckets it is to imitate.
  double shrunk_to = 1;

  bool release_has(Releases releases) const { return settings.release().in(releases); }
};

// A tier on which the look-up of an absent block leaves no trace. It can therefore replay its own
// reads without seeing those of the other tier.
class SeparateTier {
 public:
  virtual ~SeparateTier() = default;
  // Replays the reads at these places, which ascend. The caller moves the tallies' clock on.
  virtual void replay_share(std::span<const Access> reads, std::span<const uint32_t> places) = 0;
};

// Any cache, as the engine and the tiers see it.
class Cache {
 public:
  virtual ~Cache() = default;

  // Makes room for block ids below `blocks`. Comes before any call that names such a block.
  virtual void grow(uint32_t blocks) = 0;

  // Replays rows with no time passing: the fast path, with one virtual call for them all.
  virtual void replay(std::span<const Access> rows) = 0;
  // The same, and quicker where the cache has a loop of its own for them.
  virtual void replay_plain(const PlainReads& reads) {
    reads.unpack([this](std::span<const Access> rows) { replay(rows); });
  }

  // Null if this cache is no such tier.
  virtual SeparateTier* as_separate_tier() { return nullptr; }

  virtual void prefetch(BlockId block) const = 0;
  virtual bool contains(BlockId block) const = 0;
  // Reports a hit. A miss is for the caller to report, as another tier may yet hold the block.
  virtual bool lookup(const Access& access) = 0;
  // Has the effect of a hit on a resident block, without being a read.
  virtual void refresh(const Access& access) = 0;
  virtual void insert(const Access& access) = 0;
  // Takes the place of insert() for a block that admission has turned away.
  virtual void bypass(const Access& access) = 0;
  // Takes in a `resident` row at once, and counts nothing that this does.
  virtual void load(const Access& row) = 0;
  virtual bool remove(BlockId block) = 0;
  virtual void remove_file(BlockId newest_block) = 0;
  virtual void file_event(const Access& row) = 0;
  // Whether the prefetch that this insert belongs to has given its file up, as the cache was full.
  virtual bool stopped_prefetch(const Access& insert) const = 0;
  // Whoever calls this has dropped the scheduler's pending jobs.
  virtual void restart() = 0;

  virtual CacheState state() const = 0;

  // Carries out any row but a read. A `written` row changes nothing.
  [[gnu::noinline]] void change(const Access& row) {
    if (row.op == Op::insert) insert(row);
    if (row.op == Op::evict && row.block != no_block) remove(row.block);
    if (row.op == Op::evict_file) remove_file(row.block);
    if (row.op == Op::restart) restart();
    if (row.op == Op::resident) load(row);
    if (row.is_file_event()) file_event(row);
  }
};

// Cache::replay(), for a final class, whose calls the compiler can then inline.
template <class FinalCache>
void replay_rows(FinalCache& cache, const Observer& observer, std::span<const Access> rows) {
  for_each_prefetched(
      rows, [&](const Access& row) BCSIM_PREFETCHER { cache.prefetch(row.block); },
      [&](const Access& row) {
        if (row.op != Op::read) [[unlikely]] {
          cache.change(row);
        } else if (!cache.lookup(row)) {
          observer.miss(row);
          if (row.caching()) cache.insert(row);
        }
      });
}

}  // namespace bcsim
