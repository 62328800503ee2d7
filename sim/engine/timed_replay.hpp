#pragma once

#include <deque>

#include "common/flat_array.hpp"
#include "policies/cache.hpp"
#include "policies/transfer.hpp"
#include "sim/engine/event_queue.hpp"
#include "sim/metrics/latency.hpp"

namespace bcsim {

// Replays rows at their own times, between the cache's background jobs and fetches from storage.
//
// Storage is one link: fetches take turns at its bandwidth, and their latencies overlap. So they
// end in the order they began, and need no place in the event queue.
class TimedReplay {
 public:
  TimedReplay(Cache& cache, EventQueue& events, Settings& settings, const Observer& observer);

  void grow(uint32_t blocks) { fetch_of_block_.grow(blocks); }
  void replay(std::span<const Access> rows);
  void start_measuring(Nanos time);
  // Lets fetches and writes in progress end.
  TimedFigures finish();

 private:
  struct Fetch {
    Access block;
    Nanos ends;
    bool awaited;
  };

  void advance_to(Nanos time);
  void read(const Access& row);
  Nanos start_fetch(const Access& row);
  void end_fetch();
  [[gnu::noinline]] void load(const Access& row);
  void restart();
  void meter_allocation(const Access& block);
  int64_t bytes_on_heap() const;
  Nanos next_fetch_end() const { return fetches_.empty() ? never : fetches_.front().ends; }

  Cache& cache_;
  EventQueue& events_;
  const Observer observer_;
  const Transfer storage_;
  const Nanos lookup_time_;
  const bool data_bypasses_heap_;

  std::deque<Fetch> fetches_;
  uint64_t first_fetch_ = 0;            // the number of fetches_.front()
  FlatArray<uint32_t> fetch_of_block_;  // 0, or the top bit and the low bits of its fetch's number
  Nanos link_free_ = 0;

  LatencyHistogram latencies_;
  TimedFigures figures_;
  int64_t heap_at_start_ = 0;
};

}  // namespace bcsim
