// Replays one server's trace. It holds all that is large, and can be closed and opened again.
#pragma once

#include <deque>

#include "sim/experiment/study.hpp"
#include "sim/trials/census.hpp"
#include "sim/trials/trace_view.hpp"

namespace bcsim::trials {

// What one reading of a server's trace shows.
struct Survey {
  TraceSummary trace;
  Census census;
  double typical_block_size = 0;
};

// A job's outcomes depend on nothing but the job, so any worker can do it, or do it again.
struct Job {
  size_t server = 0;
  std::vector<Run> runs;
  Trial trial;
  // These were the server's first runs. They fix an automatic warm-up, and scale the estimates.
  std::vector<Run> opening;
  std::string own_run;  // the run_key() of the server as its inputs state it
  Nanos stretch = 0;    // of its timelines; the same in all of a server's jobs
};

using Outcomes = std::vector<Expected<Outcome>>;

class Replayer {
 public:
  // `experiment` must outlive this. `needs` is for the what-ifs that levers may add to its own.
  Replayer(const Experiment& experiment, const std::optional<WhatIfNeeds>& needs,
           ProgressListener progress = {});
  Replayer(const Replayer&) = delete;

  Survey survey();
  Outcomes run(const Job& job);

 private:
  TraceView& view_of(const std::set<std::string>& prefetched);
  Outcomes replay(const std::vector<Run>& runs, const Job& job, TraceView& view);
  Outcome outcome_of(const Run& run, const RunResult& result, const Job& job,
                     const TraceView& view);

  Study study_;
  const WhatIfNeeds needs_;
  std::optional<Run> reference_;
  Nanos stretch_ = 0;
  // A view lists the blocks of the tables that its runs prefetch. That renumbers all blocks, which
  // a policy with a hash can feel, so a final trial gets just the view that `bcsim run` would.
  std::map<std::set<std::string>, TraceView> views_;
  std::deque<Evaluator> evaluators_;
};

}  // namespace bcsim::trials
