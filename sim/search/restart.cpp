#include "sim/search/restart.hpp"

#include <algorithm>

#include "sim/search/saving.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

// The storage reads that a restarted cache has made beyond a running one, so long after the
// restart.
struct Debt {
  Nanos time = 0;
  double reads = 0;
};

std::vector<Debt> debts_of(const Timeline& restarted, const Timeline& running) {
  std::vector<Debt> debts(1);
  for (const auto& [number, stretch] : restarted.stretches) {
    const auto usual = running.stretches.find(number);
    const double reads = usual == running.stretches.end() ? 0 : usual->second.storage_reads();
    debts.push_back({debts.back().time + stretch.observed_time,
                     debts.back().reads + stretch.storage_reads() - reads});
  }
  return debts;
}

RestartCost cost_of(const std::vector<Debt>& debts) {
  const auto peak = std::ranges::max_element(debts, {}, &Debt::reads);
  const auto recovered = std::ranges::find_if(debts, [&](const Debt& debt) {
    return debt.reads >= threshold::recovered_share * peak->reads;
  });
  const bool is_seen = ratio(recovered->time, debts.back().time) <= threshold::latest_seen_recovery;
  return {.extra_reads = peak->reads,
          .recovery = is_seen ? recovered->time : peak->time,
          .has_recovered = is_seen};
}

// Nothing if `saved`, which is in `time`, is no saving.
std::optional<Nanos> time_to_save(double amount, double saved, Nanos time) {
  if (saved <= 0) return std::nullopt;
  return static_cast<Nanos>(std::min(amount / saved * static_cast<double>(time), 0x1p61));
}

// Beyond the trace's end, the change goes on saving as much as it does when warm.
std::optional<Nanos> payback_in_reads(const std::vector<Debt>& debts, const RestartCost& cost,
                                      const Outcome& before, const Outcome& after) {
  const auto paid = std::ranges::find_if(debts, [&](const Debt& debt) {
    return debt.time >= cost.recovery && debt.reads + cost.compaction_reads <= 0;
  });
  if (paid != debts.end()) return paid->time;
  const auto rest = time_to_save(debts.back().reads + cost.compaction_reads,
                                 before.storage_reads - after.storage_reads, after.duration);
  return rest ? std::optional(debts.back().time + *rest) : std::nullopt;
}

std::optional<Nanos> payback_in_bytes(const RestartCost& cost, const Outcome& before,
                                      const Outcome& after) {
  const double bytes = cost.extra_reads * ratio(after.storage_bytes, after.storage_reads) +
                       cost.compaction_reads * ratio(before.storage_bytes, before.storage_reads);
  return time_to_save(bytes, before.storage_bytes - after.storage_bytes, after.duration);
}

bool saves_reads(const Outcome* today, const Outcome& after) {
  return today != nullptr && today->storage_reads - after.storage_reads >
                                 threshold::least_saving * today->avoidable_reads();
}

double compaction_reads_of(const ConfigChange& change, const trials::Census& census) {
  double reads = 0;
  for (const auto& [name, attributes] : change.families) {
    const trials::Family* const family = census.find(name);
    if (family != nullptr && attributes.contains(block_size_attribute))
      reads += family->file_blocks();
  }
  return reads;
}

// A persistent BucketCache outlives a replayed restart, unless it is told of no saved index.
ConfigChange as_restarted(const Recommendation& change) {
  ServerConfig config = change.config;
  if (change.approval.apply.cooling != gate::Cooling::first_tier)
    config.site.erase(site_key::index_file);
  return ConfigChange::between(change.today, config);
}

}  // namespace

RestartCost& RestartCost::operator+=(const RestartCost& other) {
  extra_reads += other.extra_reads;
  compaction_reads += other.compaction_reads;
  recovery = std::max(recovery, other.recovery);
  has_recovered &= other.has_recovered;
  payback = has_recovered ? std::max(payback, other.payback) : std::nullopt;
  pays_in_bytes |= other.pays_in_bytes;
  leaves_out_prefetch |= other.leaves_out_prefetch;
  return *this;
}

// A change that saves no reads would never catch up with today, so it is held against itself.
std::vector<std::optional<RestartCost>> restart_costs(
    trials::Trials& trials, const trials::Census& census,
    const std::vector<const Recommendation*>& changes, const Outcome* today) {
  std::vector<size_t> places;
  std::vector<ConfigChange> restarted;
  std::vector<ConfigChange> running;
  double sample = 0;
  for (size_t i = 0; i < changes.size(); ++i) {
    const Recommendation& change = *changes[i];
    if (change.approval.apply.cooling == gate::Cooling::none || change.outcome.duration == 0)
      continue;
    places.push_back(i);
    restarted.push_back(as_restarted(change));
    running.push_back(saves_reads(today, change.outcome) ? ConfigChange() : change.change);
    sample = std::max(
        {sample, trials.least_sample(restarted.back()), trials.least_sample(running.back())});
  }
  std::vector<std::optional<RestartCost>> costs(changes.size());
  if (places.empty()) return costs;
  const auto cold = trials.run(restarted, {.sample = sample, .restart = Trial::Restart::made});
  const auto warm = trials.run(running, {.sample = sample, .restart = Trial::Restart::watched});
  const std::vector<const trials::Census*> censuses = servers_of(census);
  for (size_t i = 0; i < places.size(); ++i) {
    if (!cold[i] || !warm[i]) continue;
    const Recommendation& change = *changes[places[i]];
    RestartCost& sum = costs[places[i]].emplace(
        RestartCost{.leaves_out_prefetch = change.config.has_anywhere(Switch::prefetch)});
    for (size_t server = 0; server < censuses.size(); ++server) {
      const std::vector<Debt> debts =
          debts_of(servers_of(*cold[i])[server]->timeline, servers_of(*warm[i])[server]->timeline);
      RestartCost cost = cost_of(debts);
      cost.compaction_reads = compaction_reads_of(change.change, *censuses[server]);
      if (today != nullptr && cost.has_recovered) {
        const Outcome& before = *servers_of(*today)[server];
        const Outcome& after = *servers_of(change.outcome)[server];
        if (saves_reads(today, change.outcome)) {
          cost.payback = payback_in_reads(debts, cost, before, after);
        } else if (saves_many_bytes(Saving::between(*today, change.outcome), *today)) {
          cost.payback = payback_in_bytes(cost, before, after);
          cost.pays_in_bytes = true;
        }
      }
      sum += cost;
    }
  }
  return costs;
}

}  // namespace bcsim::search
