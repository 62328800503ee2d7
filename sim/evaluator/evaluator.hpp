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
  bool starts_cold = false;           // the cache is empty at first, whatever the trace lists
  // Only a recut trace has this: its blocks, for each of those that were recorded.
  std::optional<double> recut_factor;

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
    totals,  // all but the windows
    hits     // only reads, hits and cold misses, which quicker methods than a replay can give
  };

  Figures figures = Figures::all;
  bool with_displacements = true;
  double sample_rate = 1;         // below 1, hits may be estimated from this share of the blocks
  uint64_t seed = 0;              // picks that sample
  std::optional<uint64_t> limit;  // of reads, counted from the start of the trace
  std::optional<uint64_t> runs_per_pass;  // unless the user gave a number
  Nanos stretch = 0;                      // above 0, each replay gives a timeline in such steps
  std::optional<Nanos> restart;  // each cache restarts at the first measured read from here
  BatchSink watcher;             // sees the rows of the first pass that this call makes
};

// What reading the whole trace once, before any run, has shown.
struct FirstPass {
  TraceSummary trace;
  Popularity popularity;
  std::shared_ptr<const NextUseIndex> next_uses;
};

class RecutView;

class Evaluator {
 public:
  // `repeated` allows any number of calls. Without it there may be one evaluate() of all figures.
  Evaluator(const TraceOptions& trace, const Measuring& measuring, bool repeated,
            ProgressListener progress = {});
  // For `rows`, which are made from `whole`'s, measured after this share of their reads. It takes
  // only the what-ifs that `whole` is prepared for.
  Evaluator(const Evaluator& whole, const TraceOptions& rows, double warmup_share);
  // For `other`'s trace and warm-up, prepared for these what-ifs and no others.
  Evaluator(const Evaluator& other, const WhatIfNeeds& needs);

  ~Evaluator();

  const TraceSummary& head() const { return passes_.head(); }
  const TraceOptions& rows() const { return passes_.options(); }
  unsigned threads() const { return measuring_.threads; }
  // Reads a trace that is slow to decode once, into a temporary file that later passes read.
  void expect_many_passes() { passes_.transcribe(progress_); }
  // It describes the whole trace as the user gave it, and so makes the first pass.
  const TraceSummary& summary() { return prepared_ ? prepared_->as_given : first_pass().trace; }
  // Made at the first call. A later one reads the trace again only for a `watcher`.
  const FirstPass& first_pass(
      const std::function<void(const Batch&, const Catalog&)>& watcher = {});

  // Reads the trace, unless an earlier call has found what is needed. It may then number the blocks
  // anew, so it should come before first_pass(), whose result it ends.
  const Recorded& recorded(WhatIfNeeds needs);

  // Null if no what-if has needed that.
  const Recorded* recorded() const { return prepared_ ? prepared_->recorded.get() : nullptr; }

  // Results are in the order of `runs`, and the same for any threads and passes. An automatic
  // warm-up suits the runs of the first call, and holds for all later ones.
  Results evaluate(std::span<const Run> runs, const Query& query = {});
  // The two steps of evaluate(), for a caller whose runs all take this trace's blocks as they are.
  uint64_t automatic_warmup(std::span<const Run> runs);
  Results replay(std::span<const Run> runs, const Query& query, uint64_t warmup_reads);

  // The evaluator of the blocks that this run has: this one, unless the run cuts them anew.
  Evaluator& of_blocks_in(const Run& run);
  // The rows of those blocks that `keep` picks, which are this share of them.
  TraceOptions sample_for(const Run& run, const RowEdit& keep, double share);
  // For figures that were found some other way. Comes after an evaluate() without a limit.
  Warm warm_range(const Run& run, const RunResult& result) const {
    return warm_range_.value().of(run, result);
  }

 private:
  // Some of a call's runs, and their places among all. Without a view, they cut no block anew.
  struct Share {
    RecutView* view;
    std::vector<Run> runs;
    std::vector<size_t> places;
  };

  void check_what_ifs(std::span<const Run> runs, Results& results);
  RecutView* view_for(const Run& run);
  std::vector<Share> by_view(std::span<const Run> runs);
  uint64_t warmup_reads(const std::vector<Share>& shares);
  ReplayOptions replay_options(const Query& query, uint64_t warmup_reads);
  ReplayOptions options_of_the_start() const;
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
  std::map<std::string, std::unique_ptr<RecutView>> views_;
  std::map<double, TraceOptions> samples_with_ranges_;  // by their share
};

}  // namespace bcsim
