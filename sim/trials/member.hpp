// One server of a question: what its trace shows, and the outcomes that are known of it so far.
#pragma once

#include "sim/trials/starting_configs.hpp"
#include "sim/trials/workers.hpp"

namespace bcsim::trials {

class Member {
 public:
  using Known = Expected<std::shared_ptr<const Outcome>>;

  // `number` is the input's place among those of the workers. `input` must outlive this.
  Member(size_t number, const Input& input, Survey survey);
  Member(const Member&) = delete;

  const std::string& name() const { return input_.name; }
  const Experiment& experiment() const { return input_.experiment; }
  const Grid& grid() const { return grid_; }
  const TraceSummary& trace() const { return survey_.trace; }
  const Census& census() const { return survey_.census; }
  const StartingConfigs& configs() const { return configs_; }
  // This is known once any trial has ended, and holds for all.
  uint64_t warmup_reads() const { return warmup_reads_; }

  Expected<Run> run_of(const ServerConfig& config) const;
  // Its searches then choose on stretches from all hours, and not on its first part.
  bool has_a_night() const;
  // These two are as in Trials.
  bool is_slow() const { return least_rate_ < 1; }
  double least_sample(const ServerConfig& config) const;

  // A trial goes in three steps, so that the workers can take all servers' jobs at once. The job
  // has only the runs whose outcome is not known yet.
  Job job_for(const std::vector<Expected<Run>>& runs, Trial trial);
  void learn(const Job& job, const Outcomes& outcomes);
  Known outcome_of(const Expected<Run>& run, Trial trial) const;
  // Forgets the outcomes of trials that are not final, if they hold more tables than this.
  void keep_at_most(size_t tables);

 private:
  using Key = std::pair<std::string, Trial>;

  Trial as_replayed(Trial trial) const;

  const size_t number_;
  const Input& input_;
  Survey survey_;
  const Grid grid_{input_.experiment, survey_.trace};
  const StartingConfigs configs_{input_.experiment, grid_, survey_.census};
  double least_rate_ = 1;
  std::vector<Run> opening_;
  uint64_t warmup_reads_ = 0;
  std::map<Key, Known> known_;
};

}  // namespace bcsim::trials
