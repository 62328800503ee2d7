// A server's reads by the clock.
#pragma once

#include <map>

#include "common/units.hpp"

namespace bcsim {

// Counts are for the whole server, also where the trace is a sample.
struct Stretch {
  double reads = 0;
  double misses = 0;
  double prefetch_reads = 0;
  Nanos observed_time = 0;

  double storage_reads() const { return misses + prefetch_reads; }
  // This adds a stretch that comes later on the same server.
  Stretch& operator+=(const Stretch& later);
};

struct Timeline {
  // The number of the stretch that holds this time, as the trace's file has it.
  int64_t number_at(Nanos time) const { return time / step - (time % step < 0 ? 1 : 0); }
  // `longer` must be a multiple of the step.
  Timeline in_steps_of(Nanos longer) const;
  // This adds a server that ran beside this one.
  Timeline& operator+=(const Timeline& other);

  Nanos step = 0;  // is 0 if the clock was not followed
  std::map<int64_t, Stretch> stretches;
};

}  // namespace bcsim
