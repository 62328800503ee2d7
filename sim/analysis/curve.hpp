#pragma once

#include "sim/engine/experiment.hpp"

namespace bcsim {

struct Sampling {
  double rate = 1;  // the share of blocks to replay
  uint64_t seed = 0;
};

// The hit ratio of each run, by the quickest method that is exact, or else as `sampling` allows.
// Without sizes, covers a range that suits the trace.
Results trace_curves(const Experiment& experiment, const Sampling& sampling,
                     const ProgressListener& progress = {});

}  // namespace bcsim
