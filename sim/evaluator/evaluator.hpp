// From resolved runs to their results. Every command replays through this class.
#pragma once

#include "sim/engine/simulation.hpp"
#include "sim/evaluator/popularity.hpp"
#include "sim/evaluator/trace_passes.hpp"
#include "sim/evaluator/warm_range.hpp"
#include "sim/whatif/prepared_trace.hpp"
#include "traces/edited_trace.hpp"

namespace bcsim {

// The start of a trace that is replayed but not measured. At most one member is set.
struct Warmup {
  uint64_t reads = 0;
  Nanos time = 0;
  std::optional<double> share;  // of all reads
  bool automatic = false;       // until the start no longer matters to any run
};

// How the user wants all runs on a trace measured.
struct Measuring {
  Warmup warmup;
  std::optional<uint64_t> window;  // reads
  Nanos peak = 0;                  // above 0, a target is for the worst stretch of this length
  bool timed = false;
  bool looks_ahead = false;           // some policy needs each block's next use
  bool allows_absent_tables = false;  // in what-ifs
  // These change memory and time, and never a result.
  unsigned threads = 0;  // 0: one for each core
  std::optional<uint64_t> runs_per_pass;
  std::optional<uint64_t> memory;  // bytes for a pass; by default, most of what is available

  bool needs_first_pass() const { return looks_ahead || warmup.share || warmup.automatic; }
};

// What one call wants of its runs.
struct Query {
  enum class Figures {
    all,
    totals,  // all but the windows, and who displaces whom
    hits     // only reads, hits and cold misses, which quicker methods than a replay can give
  };

  Figures figures = Figures::all;
  double sample_rate = 1;         // below 1, hits may be estimated from this share of the blocks
  uint64_t seed = 0;              // picks that sample
  std::optional<uint64_t> limit;  // of reads, counted from the start of the trace
  std::optional<uint64_t> runs_per_pass;  // unless the user gave a number
  Nanos stretch = 0;                      // above 0, each replay gives a timeline in such steps
  BatchSink watcher;                      // sees the rows of the first pass that this call makes
};

// What reading the whole trace once, before any run, has shown.
struct FirstPass {
  TraceSummary trace;
  Popularity popularity;
  std::shared_ptr<const NextUseIndex> next_uses;
};

class Evaluator {
 public:
  // `repeated` allows any number of calls. Without it there may be one evaluate() of all figures.
  Evaluator(const TraceOptions& trace, const Measuring& measuring, bool repeated,
            ProgressListener progress = {});
  // For `whole`'s trace with its rows edited, measured after this share of its reads. It takes only
  // the what-ifs that `whole` is prepared for.
  Evaluator(const Evaluator& whole, const RowEdit& edit, double warmup_share);
  // For `other`'s trace and warm-up, prepared for these what-ifs and no others.
  Evaluator(const Evaluator& other, const WhatIfNeeds& needs);

  const TraceSummary& head() const { return passes_.head(); }
  unsigned threads() const { return measuring_.threads; }
  // Reads a trace that is slow to decode once, into a temporary file that later passes read.
  void expect_many_passes() { passes_.transcribe(progress_); }
  // Of the whole trace as the user gave it. Makes the first pass.
  const TraceSummary& summary() { return prepared_ ? prepared_->as_given : first_pass().trace; }
  // Made at the first call. A later one reads the trace again only for a `watcher`.
  const FirstPass& first_pass(
      const std::function<void(const Batch&, const Catalog&)>& watcher = {});

  // Reads the trace, unless an earlier call has found what is needed. It may then number the blocks
  // anew, so it should come before first_pass(), whose result it ends.
  const Recorded& recorded(WhatIfNeeds needs);

  // Results are in the order of `runs`, and the same for any threads and passes. An automatic
  // warm-up suits the runs of the first call, and holds for all later ones.
  Results evaluate(std::span<const Run> runs, const Query& query = {});
  // For figures that were found some other way. Comes after an evaluate() without a limit.
  Warm warm_range(const Run& run, const RunResult& result) const {
    return warm_range_.value().of(run, result);
  }

 private:
  void check_what_ifs(std::span<const Run> runs, Results& results);
  ReplayOptions replay_options(std::span<const Run> runs, const Query& query);
  uint64_t memory_for_a_pass() const;

  const Measuring measuring_;
  const ProgressListener progress_;
  TracePasses passes_;
  const TraceOptions given_ = passes_.options();
  std::optional<PreparedTrace> prepared_;
  bool is_edited_ = false;
  std::optional<FirstPass> first_pass_;
  std::optional<ColdStart> start_;  // without a warm-up, until an automatic one is chosen
  std::optional<uint64_t> automatic_warmup_;
  std::optional<WarmRange> warm_range_;
};

}  // namespace bcsim
