#pragma once

#include <functional>
#include <vector>

#include "sim/engine/run_spec.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {

// Told of the share of the input read (negative if unknown) and of the reads so far.
using ProgressListener = std::function<void(double share, uint64_t reads)>;

struct Batch;
using BatchSink = std::function<void(const Batch&)>;

// The next rows, in `buffer`; none at the end.
Batch read_batch(TraceReader& reader, std::span<Access> buffer, const ProgressListener& progress);

// Reads the trace once and simulates every run on it. Results are in the order of `runs`, and the
// same at any thread count. `watchers` see every row too.
Results replay(TraceReader& reader, const std::vector<RunSpec>& runs, const ReplayOptions& options,
               const ProgressListener& progress = {}, std::vector<BatchSink> watchers = {});

}  // namespace bcsim
