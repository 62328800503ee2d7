#include "sim/trials/replays.hpp"

namespace bcsim::trials {
namespace {

// Outcomes are kept for a search that asks again, until they hold this many tables, or 20 MB.
constexpr size_t most_kept_tables = 200'000;

Census for_members(Census census, const std::vector<Member*>& members) {
  census.recorded = members.front()->census().recorded;
  census.servers.clear();
  for (const Member* member : members) {
    if (!member->name().empty()) census.servers.push_back(&member->census());
  }
  return census;
}

}  // namespace

Replays::Replays(std::vector<Member*> members, Census families, Workers& workers)
    : members_(std::move(members)),
      workers_(workers),
      census_(for_members(std::move(families), members_)) {}

ServerConfig Replays::config_for(const Member& member, const ServerConfig& config) const {
  if (!is_cluster()) return config;
  ServerConfig own =
      ConfigChange::between(configs_.server(), config).applied_to(member.configs().server());
  own.known = config.known;
  std::erase_if(own.assumed, [&](const auto& key) {
    return is_table_key(key.first) && !member.census().has_rows_of(target_in(key.first));
  });
  return own;
}

Expected<Run> Replays::run_of(const ServerConfig& config) const {
  return first().run_of(config_for(first(), config));
}

bool Replays::are_slow() const { return std::ranges::any_of(members_, &Member::is_slow); }

double Replays::least_sample(const ServerConfig& config) const {
  double sample = are_slow() ? 0 : 1;
  for (const Member* member : members_) {
    if (member->is_slow())
      sample = std::max(sample, member->least_sample(config_for(*member, config)));
  }
  return sample;
}

Outcomes Replays::run(std::span<const ServerConfig> configs, const Trial& trial) {
  std::vector<std::vector<Expected<Run>>> runs(members_.size());
  std::vector<Job> jobs;
  std::vector<Member*> busy;
  for (size_t i = 0; i < members_.size(); ++i) {
    Member& member = *members_[i];
    member.keep_at_most(most_kept_tables / members_.size());
    for (const ServerConfig& config : configs)
      runs[i].push_back(member.run_of(config_for(member, config)));
    if (Job job = member.job_for(runs[i], trial); !job.runs.empty()) {
      jobs.push_back(std::move(job));
      busy.push_back(&member);
    }
  }
  std::vector<Outcomes> found = jobs.empty() ? std::vector<Outcomes>() : workers_.run(jobs);
  for (size_t i = 0; i < jobs.size(); ++i) busy[i]->learn(jobs[i], std::exchange(found[i], {}));

  Outcomes outcomes;
  outcomes.reserve(configs.size());
  for (size_t number = 0; number < configs.size(); ++number) {
    outcomes.push_back(Expected<Outcome>::from([&] {
      if (!is_cluster()) return **first().outcome_of(runs.front()[number], trial);
      std::vector<std::shared_ptr<const Outcome>> servers;
      for (size_t i = 0; i < members_.size(); ++i) {
        servers.push_back(at_place(
            members_[i]->name(), [&] { return *members_[i]->outcome_of(runs[i][number], trial); }));
      }
      return Outcome::sum_of(servers);
    }));
  }
  return outcomes;
}

Outcome Replays::final_outcome(const ServerConfig& config) {
  return *run({&config, 1}, {.is_final = true}).front();
}

Outcomes ServerTrials::run(std::span<const ConfigChange> changes, const Trial& trial) {
  std::vector<ServerConfig> configs;
  configs.reserve(changes.size());
  for (const ConfigChange& change : changes) configs.push_back(change.applied_to(today_));
  return replays_.run(configs, trial);
}

}  // namespace bcsim::trials
