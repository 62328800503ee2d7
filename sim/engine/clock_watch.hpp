#pragma once

#include "policies/tally/tallies.hpp"
#include "sim/metrics/timeline.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {

// Cuts a run's measured reads into stretches of the clock. Times are those of rows.
class ClockWatch {
 public:
  // `start` is the trace's.
  ClockWatch(Nanos step, Nanos start, double sample_rate)
      : timeline_{step}, start_(start), sample_rate_(sample_rate) {}

  // Comes before the rows from this time on are replayed. Returns when their stretch ends.
  Nanos enter(Nanos time, const Tallies& tallies);
  // The run was measured between these two times.
  Timeline finish(const Tallies& tallies, const Gaps& gaps, Nanos from, Nanos to);

 private:
  void close(const Tallies& tallies);

  Timeline timeline_;
  Nanos start_;
  double sample_rate_;
  std::optional<int64_t> open_;
  Stretch closed_;  // the sum of all that are
};

}  // namespace bcsim
