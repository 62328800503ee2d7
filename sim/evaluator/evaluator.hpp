// From resolved runs to their results. Every command replays through this class.
#pragma once

#include "sim/engine/simulation.hpp"
#include "sim/evaluator/popularity.hpp"
#include "sim/evaluator/trace_passes.hpp"
#include "sim/whatif/prepared_trace.hpp"

namespace bcsim {

// The start of a trace that is replayed but not measured. At most one member is set.
struct Warmup {
  uint64_t reads = 0;
  Nanos time = 0;
  std::optional<double> share;  // of all reads
};

// How the user wants all runs on a trace measured.
struct Measuring {
  Warmup warmup;
  std::optional<uint64_t> window;  // reads
  bool timed = false;
  bool looks_ahead = false;           // some policy needs each block's next use
  bool allows_absent_tables = false;  // in what-ifs
  // These two change memory and time, and never a result.
  unsigned threads = 0;  // 0: one for each core
  std::optional<uint64_t> runs_per_pass;

  bool needs_first_pass() const { return looks_ahead || warmup.share; }
};

// What one call wants of its runs.
struct Request {
  enum class Figures {
    all,
    totals,  // all but the windows
    hits     // only reads, hits and cold misses, which quicker methods than a replay can give
  };

  Figures figures = Figures::all;
  double sample_rate = 1;         // below 1, hits may be estimated from this share of the blocks
  uint64_t seed = 0;              // picks that sample
  std::optional<uint64_t> limit;  // of reads, counted from the start of the trace
  std::optional<uint64_t> runs_per_pass;  // unless the user gave a number
  BatchSink watcher;                      // sees the rows of the first pass that this call makes
};

// What reading the whole trace once, before any run, has shown.
struct FirstPass {
  TraceSummary trace;
  Popularity popularity;
  std::shared_ptr<const Foresight> next_uses;
};

class Evaluator {
 public:
  // `repeated` allows any number of calls. Without it there may be one evaluate() of all figures.
  Evaluator(const TraceOptions& trace, const Measuring& measuring, bool repeated,
            ProgressListener progress = {});

  const TraceSummary& head() const { return passes_.head(); }
  // Made at the first call, and only then does `watcher` see the rows.
  const FirstPass& first_pass(
      const std::function<void(const Batch&, const Catalog&)>& watcher = {});

  // Reads the trace, unless an earlier call has found what is needed. It may then number the blocks
  // anew, so it should come before first_pass(), whose result it ends.
  const Recorded& recorded(WhatIfNeeds needs = {.scans = true, .files = true});

  // Results are in the order of `runs`, and the same for any threads and passes.
  Results evaluate(std::span<const Run> runs, const Request& request = {});

 private:
  void check_what_ifs(std::span<const Run> runs, Results& results);
  ReplayOptions replay_options(const Request& request);

  const Measuring measuring_;
  const ProgressListener progress_;
  TracePasses passes_;
  const TraceOptions given_ = passes_.options();
  std::optional<PreparedTrace> prepared_;
  std::optional<FirstPass> first_pass_;
};

}  // namespace bcsim
