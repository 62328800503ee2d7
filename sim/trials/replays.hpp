// Trials that replay the traces of servers with one set-up. There may be just one server.
#pragma once

#include "sim/trials/member.hpp"

namespace bcsim::trials {

class Replays {
 public:
  // `families` is the census of the whole cluster, since a region may move to any server. The
  // members and the workers must outlive this.
  Replays(std::vector<Member*> members, Census families, Workers& workers);
  // For some of the members of `whole`.
  Replays(std::vector<Member*> members, const Replays& whole)
      : Replays(std::move(members), whole.census_, whole.workers_) {}
  Replays(const Replays&) = delete;

  const std::vector<Member*>& members() const { return members_; }
  // It stands for all in what they share: the flags, and the set-up.
  const Member& first() const { return *members_.front(); }
  bool is_cluster() const { return !first().name().empty(); }
  const Census& census() const { return census_; }
  const StartingConfigs& configs() const { return configs_; }
  // A family keeps the attributes that this member recorded, unless `config` changes them.
  ServerConfig config_for(const Member& member, const ServerConfig& config) const;

  // These three are as in Trials. An outcome is the sum over the members.
  Outcomes run(std::span<const ServerConfig> configs, const Trial& trial);
  bool are_slow() const;
  double least_sample(const ServerConfig& config) const;

  // Throws InputError.
  Outcome final_outcome(const ServerConfig& config);
  // Its figures, as `bcsim run` gives them. A cluster has none. Only the second has them all, which
  // with many tables takes another replay.
  RunResult result_of(const ServerConfig& config) { return *final_outcome(config).result; }
  RunResult whole_result_of(const ServerConfig& config) {
    return *run({&config, 1}, {.is_final = true, .has_displacements = true}).front()->result;
  }
  Expected<Run> run_of(const ServerConfig& config) const;

 private:
  const std::vector<Member*> members_;
  Workers& workers_;
  const Census census_;
  const StartingConfigs configs_{first().experiment(), first().grid(), census_};
};

// Applies each change to one configuration, and replays it.
class ServerTrials final : public Trials {
 public:
  ServerTrials(Replays& replays, ServerConfig today)
      : replays_(replays), today_(std::move(today)) {}

  Outcomes run(std::span<const ConfigChange> changes, const Trial& trial) override;
  bool are_slow() const override { return replays_.are_slow(); }
  double least_sample(const ConfigChange& change) const override {
    return replays_.least_sample(change.applied_to(today_));
  }

 private:
  Replays& replays_;
  const ServerConfig today_;
};

}  // namespace bcsim::trials
