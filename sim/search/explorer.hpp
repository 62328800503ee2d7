#pragma once

#include <map>

#include "sim/experiment/study.hpp"

namespace bcsim {

// Tries caches on variants of a study's trace: a sample of its blocks, which is quicker, or one
// whose blocks have grown. A sample is drawn once, and kept in a temporary file.
class Explorer {
 public:
  explicit Explorer(Study& study);

  // Whether exact replays take long enough that a search should avoid them.
  bool samples() const { return least_rate_ < 1; }
  // The smallest share of the blocks on which this run behaves as it does on all; 1 if none.
  double rate_for(const Run& run) const;

  struct Trial {
    const RunResult* reference = nullptr;  // an exact result on the same reads
    double rate = 1;
    std::optional<uint64_t> limit;  // of the whole trace's reads
    double growth = 1;              // of every block's size
  };
  // Totals, which are exact at a rate and growth of 1. Otherwise reads and hits are estimates for
  // all blocks, by table too, and the figures of the cache are the sample's. Nothing for a run that
  // cannot shrink so far.
  std::vector<std::optional<RunResult>> try_runs(std::span<const Run> runs, const Trial& trial);
  RunResult try_run(const Run& run, const Trial& trial) {
    return try_runs({&run, 1}, trial).front().value();
  }

 private:
  Evaluator& evaluator_of(double rate, double growth, double warmup_share);

  Study& study_;
  const TraceSummary& trace_;
  double least_rate_ = 1;
  std::map<std::pair<double, double>, Evaluator> variants_;  // by growth and rate
};

// So many caches of `blocks` blocks each fit in the memory that a search may take.
uint64_t searched_runs_per_pass(uint64_t blocks);

}  // namespace bcsim
