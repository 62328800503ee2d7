#pragma once

#include <map>

#include "sim/evaluator/evaluator.hpp"
#include "sim/trials/trials.hpp"

namespace bcsim::trials {

// Is equal for two runs of one trace only if they give the same outcome.
std::string run_key(const Run& run);

// Replays runs on a prepared trace, and on variants of it: a sample of its blocks, which is
// quicker, or one whose blocks have grown. A sample is drawn once, and kept in a temporary file.
class TraceView {
 public:
  // `evaluator` must be prepared for every what-if that it will meet, and must outlive this.
  // An estimate takes its numbers of reads from an exact replay of `reference`.
  TraceView(Evaluator& evaluator, Run reference, Nanos stretch)
      : evaluator_(evaluator), reference_(std::move(reference)), stretch_(stretch) {}

  // `runs` are for the trace as it was captured. In an estimate, the counts are scaled to match.
  // A run that cannot shrink to the sample is refused. Throws InputError.
  std::vector<Expected<RunResult>> replay(std::span<const Run> runs, const Trial& trial);
  const LiveSigns& live_signs() const { return live_signs_; }

 private:
  std::vector<RunResult> replay_exactly(std::span<const Run> runs, const Trial& trial);
  std::vector<Expected<RunResult>> estimate(std::span<const Run> runs, const Trial& trial);
  std::vector<RunResult> replay_variant(std::span<const Run> runs, const Trial& trial);
  const RunResult& reference(Trial::Part part);
  Evaluator& variant(const Run& run, double sample, double growth, double warmup_share);
  Query query_for(const Trial& trial);

  Evaluator& evaluator_;
  const Run reference_;
  const Nanos stretch_;  // of the timelines
  // They are by the evaluator of their blocks, and then by growth and sample.
  std::map<const Evaluator*, std::map<std::pair<double, double>, Evaluator>> variants_;
  std::map<Trial::Part, RunResult> references_;
  LiveSigns live_signs_;
};

}  // namespace bcsim::trials
