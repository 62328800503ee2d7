#include "sim/engine/timed_replay.hpp"

#include "common/error.hpp"
#include "common/prefetched.hpp"

namespace bcsim {
namespace {

constexpr uint32_t fetching_bit = uint32_t{1} << 31;

}  // namespace

TimedReplay::TimedReplay(Cache& cache, EventQueue& events, Settings& settings,
                         const Observer& observer)
    : cache_(cache),
      events_(events),
      observer_(observer),
      storage_(read_transfer(
          settings, {"bcsim.storage.latency", "1ms", "Time to start reading a block from storage"},
          {"bcsim.storage.bandwidth", "2GiB",
           "Bytes a second from storage, shared by all misses; 0 is unlimited"})),
      lookup_time_(
          settings.delay({"bcsim.lookup.time", "1us", "Time that every read spends in the cache"})),
      data_bypasses_heap_(cache.state().data_bypasses_heap) {}

[[gnu::flatten]] void TimedReplay::replay(std::span<const Access> rows) {
  const auto prefetch = [&](const Access& row) BCSIM_PREFETCHER {
    cache_.prefetch(row.block);
    fetch_of_block_.prefetch(row.block);
  };
  for_each_prefetched(rows, prefetch, [&](const Access& row) {
    advance_to(row.time);
    if (row.op == Op::read) [[likely]]
      return read(row);
    if (row.op == Op::resident) return load(row);
    if (row.op == Op::restart) restart();
    if (row.op == Op::insert) meter_allocation(row);
    cache_.change(row);
  });
}

void TimedReplay::advance_to(Nanos time) {
  for (;;) {
    const Nanos fetch_end = next_fetch_end();
    if (std::min(fetch_end, events_.next_time()) > time) break;
    if (events_.next_time() <= fetch_end) {
      events_.quiet_until = std::min(fetch_end, time);
      events_.run_next();
    } else {
      end_fetch();
    }
  }
  events_.now = time;
}

void TimedReplay::read(const Access& row) {
  events_.meter.read_latency = lookup_time_;
  Nanos ready = events_.now;
  if (cache_.lookup(row)) {
    // The cache has metered the hit.
  } else if (const uint32_t pending = fetch_of_block_[row.block]; pending != 0) {
    observer_.wait(row);
    Fetch& fetch = fetches_[(pending - first_fetch_) % fetching_bit];
    fetch.awaited = fetch.block.caching();
    if (!fetch.block.caching() && row.caching()) fetch.block = row;
    ready = fetch.ends;
  } else {
    observer_.miss(row);
    ready = start_fetch(row);
  }
  latencies_.add(events_.meter.read_latency + ready - events_.now);
  if (next_fetch_end() <= events_.now) end_fetch();
}

Nanos TimedReplay::start_fetch(const Access& row) {
  const Nanos streaming = storage_.streaming(row.disk_size);
  link_free_ = std::max(link_free_, events_.now) + streaming;
  if (link_free_ > never / 2)
    fail("storage falls centuries behind the trace; raise bcsim.storage.bandwidth");
  fetch_of_block_[row.block] = static_cast<uint32_t>(first_fetch_ + fetches_.size()) | fetching_bit;
  fetches_.push_back({row, link_free_ + storage_.latency(), false});
  ++figures_.storage_reads;
  figures_.storage_bytes += row.disk_size;
  figures_.storage_busy += streaming;
  return fetches_.back().ends;
}

void TimedReplay::end_fetch() {
  const Fetch& fetch = fetches_.front();
  events_.now = fetch.ends;
  fetch_of_block_[fetch.block.block] = 0;
  meter_allocation(fetch.block);
  if (fetch.block.caching()) cache_.insert(fetch.block);
  // Those who waited now find the block, which counts as a use of it.
  if (fetch.awaited) cache_.refresh(fetch.block);
  fetches_.pop_front();
  ++first_fetch_;
}

// A listed block was allocated before the trace began.
void TimedReplay::load(const Access& row) {
  const int64_t before = bytes_on_heap();
  cache_.load(row);
  heap_at_start_ += bytes_on_heap() - before;
}

void TimedReplay::restart() {
  for (const Fetch& fetch : fetches_) fetch_of_block_[fetch.block.block] = 0;
  fetches_.clear();
  link_free_ = events_.now;
  events_.clear();
  // What the old process held dies with it, uncollected.
  heap_at_start_ -= bytes_on_heap();
}

void TimedReplay::meter_allocation(const Access& block) {
  if (!data_bypasses_heap_ || block.category() != Category::data)
    events_.meter.heap_bytes += block.heap_size;
}

int64_t TimedReplay::bytes_on_heap() const {
  int64_t bytes = 0;
  for (const TierState& tier : cache_.state().tiers) bytes += tier.on_heap ? tier.space.payload : 0;
  return bytes;
}

void TimedReplay::start_measuring(Nanos time) {
  advance_to(time);
  events_.meter = {};
  latencies_ = {};
  figures_ = {};
  heap_at_start_ = bytes_on_heap();
}

TimedFigures TimedReplay::finish() {
  while (!fetches_.empty() || events_.has_work()) {
    advance_to(fetches_.empty() ? events_.next_time() : fetches_.back().ends);
  }
  figures_.mean_latency = latencies_.mean();
  figures_.p50_latency = latencies_.percentile(0.5);
  figures_.p99_latency = latencies_.percentile(0.99);
  figures_.meter = events_.meter;
  // Whatever was allocated and is not still cached is garbage.
  const int64_t garbage =
      static_cast<int64_t>(events_.meter.heap_bytes) - (bytes_on_heap() - heap_at_start_);
  figures_.garbage_bytes = static_cast<uint64_t>(std::max<int64_t>(garbage, 0));
  figures_.cache_disabled = cache_.state().tiers.back().disabled;
  return figures_;
}

}  // namespace bcsim
