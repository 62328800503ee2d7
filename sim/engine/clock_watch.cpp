#include "sim/engine/clock_watch.hpp"

#include <algorithm>

namespace bcsim {

void ClockWatch::close(const Tallies& tallies) {
  if (!open_) return;
  const auto whole = [&](uint64_t count) { return static_cast<double>(count) / sample_rate_; };
  Stretch all{whole(tallies.now - tallies.warmup_reads), whole(tallies.reads_where(missed))};
  for (const Tallies::Fetches& fetches : tallies.fetches_by_tenant)
    all.prefetch_reads += whole(fetches.prefetched.count);
  timeline_.stretches[*open_] = {all.reads - closed_.reads, all.misses - closed_.misses,
                                 all.prefetch_reads - closed_.prefetch_reads};
  closed_ = all;
}

Nanos ClockWatch::enter(Nanos time, const Tallies& tallies) {
  const int64_t number = timeline_.number_at(start_ + time);
  if (number != open_) close(tallies);
  open_ = number;
  return number * timeline_.step - start_ + timeline_.step;
}

Timeline ClockWatch::finish(const Tallies& tallies, const Gaps& gaps, Nanos from, Nanos to) {
  close(tallies);
  for (auto& [number, stretch] : timeline_.stretches) {
    const Nanos begin = number * timeline_.step - start_;
    stretch.observed_time = gaps.observed_time(std::clamp(begin, from, to),
                                               std::clamp(begin + timeline_.step, from, to));
  }
  return std::move(timeline_);
}

}  // namespace bcsim
