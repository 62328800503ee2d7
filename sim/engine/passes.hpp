#pragma once

#include "sim/engine/replay.hpp"

namespace bcsim {

// Gives the results of replay(), with no more than `runs_per_pass` runs in memory at a time. Each
// pass reads the trace anew and shows it to the `watchers`. There must be at least one run.
Results replay_in_passes(const TraceOptions& trace, std::span<const RunSpec> runs,
                         size_t runs_per_pass, const ReplayOptions& options,
                         const ProgressListener& progress,
                         const std::vector<BatchSink>& watchers = {});

}  // namespace bcsim
