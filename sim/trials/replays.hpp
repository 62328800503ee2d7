// Trials that replay one server's trace.
#pragma once

#include <deque>

#include "sim/trials/starting_configs.hpp"
#include "sim/trials/trace_view.hpp"

namespace bcsim::trials {

class Replays {
 public:
  // `study` must allow repeated passes, and outlive this. `needs` is for the what-ifs that levers
  // may add to those of the study.
  Replays(Study& study, const std::optional<WhatIfNeeds>& needs);
  Replays(const Replays&) = delete;

  const Study& study() const { return study_; }
  const TraceSummary& trace() const { return study_.evaluator.summary(); }
  const Census& census() const { return census_; }
  const StartingConfigs& configs() const { return configs_; }

  // These three are as in Trials.
  std::vector<Expected<Outcome>> run(std::span<const ServerConfig> configs, const Trial& trial);
  bool are_slow() const { return least_rate_ < 1; }
  double least_sample(const ServerConfig& config) const;

  // All the figures of a final trial, as `bcsim run` gives them. Throws InputError.
  Results results_of(const ServerConfig& config);
  Expected<Run> run_of(const ServerConfig& config) const;

 private:
  using Key = std::pair<std::string, Trial>;

  std::set<std::string> prefetched_by(const Run& run) const;
  TraceView& view_of(const std::set<std::string>& prefetched);
  void replay(const std::vector<Run>& runs, const Trial& trial, TraceView& view);

  Study& study_;
  const WhatIfNeeds needs_;
  const Census census_;
  const StartingConfigs configs_{study_, census_};
  double least_rate_ = 1;
  // A view lists the blocks of the tables that its runs prefetch. That renumbers all blocks, which
  // a policy with a hash can feel, so a final trial gets just the view that `bcsim run` would.
  std::map<std::set<std::string>, TraceView> views_;
  std::deque<Evaluator> evaluators_;
  std::map<Key, Expected<Outcome>> known_;
  std::map<std::string, RunResult> finals_;
};

// Applies each change to one configuration, and replays it.
class ServerTrials final : public Trials {
 public:
  ServerTrials(Replays& replays, ServerConfig today)
      : replays_(replays), today_(std::move(today)) {}

  std::vector<Expected<Outcome>> run(std::span<const ConfigChange> changes,
                                     const Trial& trial) override;
  bool are_slow() const override { return replays_.are_slow(); }
  double least_sample(const ConfigChange& change) const override {
    return replays_.least_sample(change.applied_to(today_));
  }

 private:
  Replays& replays_;
  const ServerConfig today_;
};

}  // namespace bcsim::trials
