#include "sim/search/search.hpp"

#include "sim/server/sizing.hpp"

namespace bcsim::search {

Search::Search(ServerConfig today, const trials::Census& census, trials::Trials& trials,
               gate::Scope scope)
    : today_(std::move(today)),
      census_(census),
      trials_(trials),
      outcome_today_(today_.known == ServerConfig::Known::nothing
                         ? Expected<Outcome>::refused("no input tells the server's cache")
                         : try_one(today_, final_trial)),
      gate_(today_, census, outcome_today_ ? std::optional(*outcome_today_) : std::nullopt, scope) {
}

std::vector<Expected<Outcome>> Search::try_all(std::span<const ServerConfig> configs,
                                               const Trial& trial) {
  std::vector<ConfigChange> changes;
  changes.reserve(configs.size());
  for (const ServerConfig& config : configs) changes.push_back(change_to(config));
  return trials_.run(changes, trial);
}

std::vector<Expected<Recommendation>> Search::recommend_all(std::span<const ServerConfig> configs) {
  const std::vector<Expected<Outcome>> outcomes = try_all(configs, final_trial);
  std::vector<Expected<Recommendation>> recommendations;
  recommendations.reserve(configs.size());
  for (size_t i = 0; i < configs.size(); ++i) {
    recommendations.push_back(Expected<Recommendation>::from([&] {
      Measured measured{change_to(configs[i]).applied_to(today_), *outcomes[i]};
      auto& [config, outcome] = measured;
      if (!gate_.heap_holds_index(change_to(config), outcome)) {
        config = *with_cache(config, shape_of(config), {}, outcome.bucket_blocks);
        // A share of another heap may come to a few bytes more or less.
        outcome = *try_one(config, final_trial);
      }
      const ConfigChange change = change_to(config);
      return Recommendation{measured, today_, change, *gate_.approve(change, outcome)};
    }));
  }
  return recommendations;
}

}  // namespace bcsim::search
