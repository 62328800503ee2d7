#pragma once

#include "sim/engine/survey.hpp"
#include "sim/site/deployment.hpp"

namespace bcsim {

// A cache to deploy, and what a replay of the whole trace measured of it.
struct Advice {
  Deployment deployment;
  RunResult result;
  // Of the two tiers that HBase builds where one was asked for.
  std::optional<RunResult> as_built;
};

// Replays one trace as often as a search needs.
class Trials {
 public:
  Trials(const Experiment& experiment, ProgressListener progress);

  const Experiment& experiment() const { return experiment_; }
  const Survey& survey() const { return survey_; }
  // Of the trace, and of every cache that was confirmed.
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Sizes to try are multiples of this: 1 MiB, or less for a tiny trace.
  uint64_t grain() const;

  // Throws InputError where HBase would refuse the cache.
  Deployment deployment(const RunSpec& wanted) const;
  std::optional<Deployment> deployment_if_accepted(const RunSpec& wanted) const;

  // `limit` counts reads from the start of the trace. `watcher` is for a single run.
  std::vector<RunResult> measure(const std::vector<RunSpec>& runs,
                                 std::optional<uint64_t> limit = {},
                                 const BatchSink& watcher = {}) const;
  Advice confirm(const Deployment& deployment);

 private:
  const Experiment& experiment_;
  const ProgressListener progress_;
  const Survey survey_;
  std::vector<std::string> warnings_;
};

// For the whole server, where the trace is a sample. Nothing if no time passed.
std::optional<double> storage_reads_per_second(const RunResult& run);

inline uint64_t memory_of(const RunResult& run) { return run.capacity_bytes + run.l1_bytes; }

}  // namespace bcsim
