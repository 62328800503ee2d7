#pragma once

#include "sim/experiment/starting_point.hpp"

namespace bcsim {

// An experiment's runs: each policy at each size, release and combination of settings.
class Grid {
 public:
  // `trace` must be of the whole trace if a size is in percent. Otherwise its head will do.
  // `usual_policy` is for an experiment in which no source names one. Throws InputError.
  Grid(const Experiment& experiment, const TraceSummary& trace,
       const PolicyInfo* usual_policy = nullptr);

  const StartingPoint& start() const { return start_; }
  Conditions conditions() const { return conditions_; }
  const std::vector<uint64_t>& capacities() const { return capacities_; }
  // The site file has these where the trace was recorded with other values.
  const Overrides& site_what_ifs() const { return site_what_ifs_; }
  // Nothing if no run has a what-if.
  std::optional<WhatIfNeeds> what_if_needs() const;

  // Both throw InputError if a run is refused, or a setting belongs to none.
  std::vector<Run> runs() const;
  std::vector<Run> runs_at(const std::vector<uint64_t>& capacities, Conditions conditions) const;
  // These are the real server's caches, even where the trace is a sample.
  std::vector<Run> unshrunk_runs(const std::vector<uint64_t>& capacities) const;
  // Whether the only run is the cache of the site file or the capture, with no setting changed.
  bool is_the_servers_own() const;
  // They name the flags that have no effect on these runs.
  std::vector<std::string> warnings() const;
  // Those of them that hold for a search too.
  std::vector<std::string> input_warnings() const { return input_warnings_; }

 private:
  bool has_two_tiers() const;
  std::vector<RunSpec> variants_of(const PolicyInfo* policy) const;
  Run resolve_or_blame_the_file(const RunSpec& spec, Conditions conditions) const;
  void require_declared(const SettingSweep& setting, const std::vector<Run>& runs) const;

  const Experiment& experiment_;
  const StartingPoint start_;
  const Conditions conditions_;
  Overrides site_what_ifs_;
  std::vector<const PolicyInfo*> policies_;
  std::vector<uint64_t> capacities_;
  std::vector<uint64_t> l1_capacities_;
  std::vector<std::string> input_warnings_;
};

// It covers all the server's blocks, even where the trace is a sample of them.
uint64_t whole_footprint(const TraceSummary& trace);

}  // namespace bcsim
