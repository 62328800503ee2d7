#include "sim/analysis/planning/trials.hpp"

#include <algorithm>
#include <bit>

#include "common/error.hpp"
#include "sim/engine/passes.hpp"
#include "sim/engine/simulation.hpp"

namespace bcsim {

Trials::Trials(const Experiment& experiment, ProgressListener progress)
    : experiment_(experiment),
      progress_(std::move(progress)),
      survey_(experiment, {}, progress_),
      warnings_(survey_.summary().warnings) {}

uint64_t Trials::grain() const {
  return std::clamp(std::bit_floor(survey_.footprint_bytes() / 64), kib, mib);
}

Deployment Trials::deployment(const RunSpec& wanted) const {
  Deployment made =
      deploy(wanted, experiment_.replay.timed, experiment_.heap, experiment_.memstore_share);
  // Building it checks the sizes as HBase worked them out, and shrunk to the sample.
  const Names no_files;
  const Catalog no_blocks(no_files);
  const Simulation check(made.run, {.timed = experiment_.replay.timed}, no_blocks,
                         survey_.summary().sample_rate);
  return made;
}

std::optional<Deployment> Trials::deployment_if_accepted(const RunSpec& wanted) const {
  try {
    return deployment(wanted);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::vector<RunResult> Trials::measure(const std::vector<RunSpec>& runs,
                                       std::optional<uint64_t> limit,
                                       const BatchSink& watcher) const {
  if (runs.empty()) return {};
  TraceOptions trace = survey_.trace();
  if (limit) trace.limit = limit;
  ReplayOptions options = survey_.replay_options();
  options.window = survey_.summary().reads;
  // Memory grows with blocks times runs.
  const size_t runs_per_pass = experiment_.runs_per_pass.value_or(
      std::clamp<size_t>(32'000'000 / survey_.summary().blocks, 2, 64));
  Results results = replay_in_passes(trace, runs, runs_per_pass, options, progress_,
                                     watcher ? std::vector{watcher} : std::vector<BatchSink>());
  if (!limit) survey_.confirm(results.trace);
  return std::move(results.runs);
}

Advice Trials::confirm(const Deployment& deployment) {
  std::vector<RunSpec> runs = {deployment.run};
  if (deployment.built && deployment.built->policy != deployment.run.policy->about.name) {
    runs.push_back(deployment.run);
    runs.back().policy = &find_policy(deployment.built->policy);
    runs.back().l1_capacity = deployment.built->first.bytes;
  }
  TraceReader reader(survey_.trace());
  Results results = replay(reader, runs, survey_.replay_options(), progress_);
  survey_.confirm(results.trace);
  for (const std::string& warning : results.warnings) {
    if (std::ranges::find(warnings_, warning) == warnings_.end()) warnings_.push_back(warning);
  }
  Advice advice{deployment, results.runs.front()};
  if (runs.size() > 1) advice.as_built = results.runs.back();
  return advice;
}

std::optional<double> storage_reads_per_second(const RunResult& run) {
  const std::optional<double> rate = run.per_second(run.reads.misses());
  return rate ? std::optional(*rate / run.sample_rate) : std::nullopt;
}

}  // namespace bcsim
