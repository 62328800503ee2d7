// What `advise`, `plan` and `tune` share: a server, its trials, and the gate between them.
#pragma once

#include "sim/gate/gate.hpp"
#include "sim/levers/candidate.hpp"
#include "sim/search/target.hpp"
#include "sim/trials/trials.hpp"

namespace bcsim::search {

using trials::Outcome;
using trials::Trial;

inline constexpr Trial final_trial{.is_final = true};
inline constexpr Trial final_first_part{.part = Trial::Part::first, .is_final = true};

struct Measured {
  ServerConfig config;
  Outcome outcome;
};

// A change that has passed the gate, with an exact outcome.
struct Recommendation : Measured {
  ServerConfig today;
  ConfigChange change;
  gate::Approval approval;
};

struct Rejection {
  std::string title;
  std::string reason;
};

class Search {
 public:
  // `trials` must take changes to `today`. It and `census` must outlive this.
  Search(ServerConfig today, const trials::Census& census, trials::Trials& trials,
         gate::Scope scope);

  const ServerConfig& today() const { return today_; }
  // This is refused if nothing tells today's cache, or if it cannot shrink to a sampled capture.
  const Expected<Outcome>& outcome_today() const { return outcome_today_; }
  const trials::Census& census() const { return census_; }
  trials::Trials& trials() const { return trials_; }
  const gate::Gate& gate() const { return gate_; }
  ConfigChange change_to(const ServerConfig& config) const {
    return ConfigChange::between(today_, config);
  }

  bool samples() const { return trials_.are_slow() && least_trusted_sample_ < 1; }
  double least_sample(const ServerConfig& config) const {
    return std::max(least_trusted_sample_, trials_.least_sample(change_to(config)));
  }
  // A sample may lack the few hot blocks that make most misses. This raises the least sample until
  // it has the misses of an exact replay of `config`.
  void check_sample(const ServerConfig& config, const Target& target = {});
  std::vector<Expected<Outcome>> try_all(std::span<const ServerConfig> configs, const Trial& trial);
  Expected<Outcome> try_one(const ServerConfig& config, const Trial& trial) {
    return try_all({&config, 1}, trial).front();
  }

  // Replays each exactly, gives it the heap that its index turns out to need, and asks the gate.
  std::vector<Expected<Recommendation>> recommend_all(std::span<const ServerConfig> configs);
  Expected<Recommendation> recommend(const ServerConfig& config) {
    return recommend_all({&config, 1}).front();
  }

 private:
  const ServerConfig today_;
  const trials::Census& census_;
  trials::Trials& trials_;
  const Expected<Outcome> outcome_today_;
  const gate::Gate gate_;
  double least_trusted_sample_ = 0;
};

}  // namespace bcsim::search
