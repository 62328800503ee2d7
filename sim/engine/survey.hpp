#pragma once

#include "sim/engine/experiment.hpp"
#include "traces/spool.hpp"

namespace bcsim {

// A first pass through an experiment's trace, for what must be known before any run starts.
class Survey {
 public:
  using Watcher = std::function<void(const Batch&, const Catalog&)>;

  // `watcher`, if any, sees every row too. Throws InputError for a trace without reads.
  explicit Survey(const Experiment& experiment, const Watcher& watcher = {},
                  const ProgressListener& progress = {});

  // Reads the trace again, even if it came from a pipe.
  const TraceOptions& trace() const { return spool_.options(); }
  const TraceSummary& summary() const { return summary_; }
  // Of all blocks, where the trace is a sample of them.
  uint64_t footprint_bytes() const;
  // The experiment's, with a warm-up in percent resolved, and foresight if a policy needs it.
  const ReplayOptions& replay_options() const { return options_; }

  // Throws InputError if a later pass saw other rows.
  void confirm(const TraceSummary& later) const { require_same_trace(summary_, later); }

 private:
  Spool spool_;
  TraceSummary summary_;
  ReplayOptions options_;
};

}  // namespace bcsim
