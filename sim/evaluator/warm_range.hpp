#pragma once

#include "sim/evaluator/cold_start.hpp"
#include "sim/evaluator/live_signs.hpp"
#include "sim/evaluator/sampling_luck.hpp"

namespace bcsim {

// From what a replay measured to what a running server would have got. One pass through the trace
// serves all runs on it.
class WarmRange {
 public:
  WarmRange(const ReplayOptions& options, const TraceSummary& head)
      : sample_rate_(head.sample_rate),
        recut_factor_(options.recut_factor.value_or(1)),
        start_(options, head),
        luck_(options),
        live_(sample_rate_) {}

  void feed(const Batch& batch);
  void feed_plain(const PlainBatch& batch);
  // Comes after the last row.
  void finish(const TraceSummary& trace);

  // `run` is as the user asked for it, not shrunk to a sampled replay.
  Warm of(const Run& run, const RunResult& result) const;
  const LiveSigns& live_signs() const { return live_.signs(); }

 private:
  double sample_rate_;
  double recut_factor_;
  double mean_block_size_ = 0;
  uint64_t cacheable_bytes_ = 0;
  ColdStart start_;
  SamplingLuck luck_;
  LiveSignsWatch live_;
};

}  // namespace bcsim
