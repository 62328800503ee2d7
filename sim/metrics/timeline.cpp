#include "sim/metrics/timeline.hpp"

#include <algorithm>

namespace bcsim {

Stretch& Stretch::operator+=(const Stretch& later) {
  reads += later.reads;
  misses += later.misses;
  prefetch_reads += later.prefetch_reads;
  observed_time += later.observed_time;
  return *this;
}

Timeline Timeline::in_steps_of(Nanos longer) const {
  Timeline merged{longer};
  for (const auto& [number, stretch] : stretches)
    merged.stretches[merged.number_at(number * step)] += stretch;
  return merged;
}

Timeline& Timeline::operator+=(const Timeline& other) {
  if (other.step > step) *this = in_steps_of(other.step);
  for (const auto& [number, stretch] : other.in_steps_of(step).stretches) {
    Stretch& sum = stretches[number];
    const Nanos longest = std::max(sum.observed_time, stretch.observed_time);
    (sum += stretch).observed_time = longest;
  }
  return *this;
}

}  // namespace bcsim
