#include "sim/search/search.hpp"

#include <cmath>

#include "sim/search/saving.hpp"
#include "sim/server/sizing.hpp"

namespace bcsim::search {
namespace {

// Misses that an estimate lacks may hide a saving that would be advised. Misses that it adds hide
// none, and so more of those are tolerated.
bool stands_for(const Outcome& estimate, const Outcome& exact, const Target& target) {
  return std::ranges::all_of(exact.tables, [&](const auto& named) {
    const auto& [name, table] = named;
    const auto found = estimate.tables.find(name);
    const trials::Counts sampled =
        found == estimate.tables.end() ? trials::Counts() : found->second;
    const double error = std::abs(sampled.storage_reads - table.storage_reads);
    if (target.tables.contains(name) && error > threshold::agreement * table.reads) return false;
    const bool errs_in_bytes = std::abs(sampled.storage_bytes - table.storage_bytes) >=
                               threshold::least_saving_of_bytes * exact.storage_bytes;
    const double bar = sampled.storage_reads < table.storage_reads ? threshold::least_saving
                                                                   : threshold::large_saving;
    return saves_too_little(error, exact, errs_in_bytes ? 0 : bar).has_value();
  });
}

}  // namespace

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

void Search::check_sample(const ServerConfig& config, const Target& target) {
  while (least_sample(config) < 1) {
    const double sample = least_sample(config);
    const Expected<Outcome> exact = try_one(config, final_trial);
    const Expected<Outcome> estimate = try_one(config, {.sample = sample});
    if (!exact || !estimate || stands_for(*estimate, *exact, target)) return;
    // Four times the blocks halve the error that is due to luck.
    least_trusted_sample_ = std::min(1.0, 4 * sample);
  }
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
