#include "sim/search/advise.hpp"

#include <algorithm>

#include "sim/search/judge.hpp"
#include "sim/server/sizing.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

using Kind = levers::Candidate::Kind;

class Adviser {
 public:
  Adviser(const Groups& groups, Advice& advice)
      : groups_(groups), advice_(advice), today_(advice.today.value()) {}

  // A change that fails its exact replay must not have kept another out, so the choice is made
  // again without it.
  Confirmed find_changes() {
    std::vector<Proposal> shortlisted = shortlist(judge_.screen(proposals_.admit(judge_.start())));
    while (true) {
      std::vector<Rejection> left_out;
      const std::vector<Proposal> chosen = choose(shortlisted, left_out);
      Confirmed confirmed = judge_.confirm(chosen);
      const auto has_failed = [&](const Proposal& proposal) {
        const auto is_it = [&](const Proposal& other) { return other.members == proposal.members; };
        return std::ranges::any_of(chosen, is_it) &&
               std::ranges::none_of(confirmed, is_it, &Confirmed::value_type::first);
      };
      if (std::erase_if(shortlisted, has_failed) > 0 && !left_out.empty()) continue;
      advice_.rejected.insert(advice_.rejected.end(), left_out.begin(), left_out.end());
      return confirmed;
    }
  }

  std::optional<Change> together(const Confirmed& confirmed) {
    Proposal sum{{}, groups_.today()};
    double best_alone = 0;
    for (const auto& [proposal, change] : confirmed) {
      if (change.needs_memory) continue;
      best_alone = std::max(best_alone, merit_of(change.saving));
      const std::optional<Proposal> more = proposals_.added(sum, proposal);
      if (more && (sum.members.empty() || gains_on(sum, *more))) sum = *more;
    }
    if (sum.members.size() < 2) return std::nullopt;
    for (const auto& [proposal, change] : judge_.confirm({sum})) {
      if (merit_of(change.saving) > best_alone && !change.needs_memory) return change;
      proposals_.reject(proposal, change.needs_memory
                                      ? "together they need a larger heap"
                                      : "together they save no more than the best alone");
    }
    return std::nullopt;
  }

  // Gives the verdict where there is no change to make. Most misses may be due to the trace's
  // start, for a running cache of today's size or twice that.
  void explain_no_change() {
    for (const Unproven& change : advice_.unproven)
      advice_.times_longer = std::max(advice_.times_longer, change.times_longer);
    if (!judge_.hardly_misses(groups_.all())) {
      const auto doubled = Expected<Outcome>::from(
          [&] { return sum_of(*groups_.try_one(resized(2), final_trial), groups_.all()); });
      const Outcome& larger = doubled ? *doubled : today_;
      if (2 * (larger.misses - larger.warm_misses.low) > today_.avoidable_reads())
        advice_.times_longer = std::max(advice_.times_longer, times_longer(larger));
    }
    if (advice_.times_longer > 0) {
      advice_.verdict = Advice::Verdict::capture_longer;
    } else if (groups_.size() == 1) {
      advice_.enough_bytes = half_if_enough();
    }
  }

 private:
  // Keeps the best of each topic.
  std::vector<Proposal> shortlist(std::vector<Proposal> proposals) {
    std::vector<Proposal> kept;
    for (Proposal& proposal : proposals) {
      const auto rival = std::ranges::find(kept, proposal.first().topic,
                                           [](const Proposal& one) { return one.first().topic; });
      if (rival == kept.end()) {
        kept.push_back(proposal);
        continue;
      }
      if (proposal.merit > rival->merit + (threshold::clearly_better - 1) * std::abs(rival->merit))
        std::swap(proposal, *rival);
      proposals_.reject(proposal, fmt::format("\"{}\" does as well or better", rival->title()));
    }
    std::ranges::stable_sort(
        kept, {}, [](const Proposal& one) { return std::pair(one.first().kind, -one.saved); });
    return kept;
  }

  // A general change is left out if those before it take away most of its saving.
  std::vector<Proposal> choose(const std::vector<Proposal>& shortlisted,
                               std::vector<Rejection>& left_out) {
    std::vector<Proposal> chosen;
    Proposal sum{{}, groups_.today()};
    const double reads_today = sum_of(judge_.start(), groups_.all()).storage_reads;
    double reads_left = reads_today;
    size_t free_changes = 0;
    for (const Proposal& proposal : shortlisted) {
      if (judge_.needs_memory(proposal)) {
        chosen.push_back(proposal);
        continue;
      }
      if (free_changes == threshold::most_changes) {
        left_out.push_back(
            {proposal.title(), fmt::format("only {} changes are listed", threshold::most_changes)});
        continue;
      }
      const std::optional<Proposal> more = proposals_.added(sum, proposal);
      if (const auto outcome = more ? judge_.try_quickly(*more) : std::nullopt) {
        const double reads = outcome->storage_reads + judge_.unsure_reads(*more, groups_.all());
        const double alone = proposal.saved / reads_today;
        if (proposal.first().kind == Kind::general &&
            ratio(reads_left - reads, reads_left) < threshold::saving_left_by_fixes * alone) {
          left_out.push_back(
              {proposal.title(), "most of its saving is gone once the other changes are made"});
          continue;
        }
        sum = *more;
        reads_left = reads;
      }
      chosen.push_back(proposal);
      ++free_changes;
    }
    return chosen;
  }

  // A change may mend a part of the cache that an earlier one has removed. It then only adds risk.
  bool gains_on(const Proposal& sum, const Proposal& more) const {
    const Trial quick{Trial::Part::first, groups_.least_sample()};
    const auto without = groups_.try_one(sum.configs, quick);
    const auto with = groups_.try_one(more.configs, quick);
    Places places = groups_.all();
    std::erase_if(places, [&](size_t place) { return sum.configs[place] == more.configs[place]; });
    if (!without || !with || places.empty()) return false;
    const Outcome before = sum_of(*without, places);
    const Outcome after = sum_of(*with, places);
    const double saved = before.storage_reads - after.storage_reads;
    return (saved > 0 && saved >= threshold::least_saving * before.avoidable_reads()) ||
           saves_many_bytes(Saving::between(before, after), before);
  }

  // Throws InputError if HBase would not start with it.
  Configs resized(double factor) const {
    Configs configs = groups_.today();
    for (ServerConfig& config : configs) {
      CacheShape shape = shape_of(config);
      shape.capacity = static_cast<uint64_t>(factor * static_cast<double>(shape.capacity));
      config = *with_cache(config, shape);
    }
    return configs;
  }

  std::optional<uint64_t> half_if_enough() {
    const auto half = Expected<Recommendation>::from(
        [&] { return *groups_[0].search.recommend(resized(0.5).front()); });
    if (!half) return std::nullopt;
    const auto does_as_well = [](const Outcome* small, const Outcome* large) {
      return std::max(large->warm_hit_ratio.low - small->warm_hit_ratio.low,
                      large->warm_hit_ratio.high - small->warm_hit_ratio.high) <
             threshold::least_share_of_reads;
    };
    if (!std::ranges::equal(servers_of(half->outcome), servers_of(today_), does_as_well))
      return std::nullopt;
    return shape_of(half->config).capacity;
  }

  const Groups& groups_;
  Advice& advice_;
  const Outcome& today_;
  Proposals proposals_{groups_, advice_.rejected};
  Judge judge_{groups_, proposals_, advice_.unproven};
};

void price_restarts(const Groups& groups, Advice& advice) {
  std::vector<Change*> changes;
  for (Change& change : advice.changes) changes.push_back(&change);
  if (advice.together) changes.push_back(&*advice.together);
  for (const size_t place : groups.all()) {
    std::vector<Change*> here;
    std::vector<const Recommendation*> recommendations;
    for (Change* change : changes) {
      if (const std::optional<Recommendation>& own = change->groups[place]) {
        here.push_back(change);
        recommendations.push_back(&*own);
      }
    }
    const Search& search = groups[place].search;
    const auto costs =
        restart_costs(search.trials(), search.census(), recommendations, &*search.outcome_today());
    for (size_t i = 0; i < here.size(); ++i) {
      std::optional<RestartCost>& sum = here[i]->restart;
      if (const std::optional<RestartCost>& cost = costs[i])
        sum = sum.value_or(RestartCost()) += *cost;
    }
  }
}

}  // namespace

std::optional<bool> agrees_with_observed(const Outcome& outcome) {
  size_t observed_servers = 0;
  size_t disagreeing = 0;
  for (const Outcome* server : servers_of(outcome)) {
    if (server->observed_reads == 0) continue;
    const double observed = server->observed_hits / server->observed_reads;
    const Range range = server->warm_hit_ratio;
    ++observed_servers;
    // A sample's range is wide enough for the server's threads too.
    const double slack = server->has_exact_reads ? 0 : threshold::agreement;
    if (std::abs(observed - server->hit_ratio()) > threshold::agreement &&
        (observed < range.low - slack || observed > range.high + slack))
      ++disagreeing;
  }
  if (observed_servers == 0) return std::nullopt;
  return ratio(disagreeing, observed_servers) <= threshold::tolerated_disagreement;
}

Advice advise(std::span<const Group> all_groups, bool is_captured_cache) {
  Advice advice{Advice::Verdict::capture_all};
  Outcomes outcomes;
  for (const Group& group : all_groups) {
    if (!group.search.outcome_today()) return advice;
    outcomes.push_back(*group.search.outcome_today());
  }
  const Groups groups(all_groups);
  const Outcome& today = advice.today.emplace(sum_of(outcomes, groups.all()));
  // The changes would mend the shrunk cache's faults, which the real one does not have.
  if (!today.sample_flaw.empty()) return advice;

  for (const Group& group : all_groups) group.search.check_sample(group.search.today());
  Adviser adviser(groups, advice);
  Confirmed confirmed = adviser.find_changes();
  if (is_captured_cache && agrees_with_observed(today) == false) {
    for (const auto& [proposal, change] : confirmed) {
      advice.rejected.push_back(
          {proposal.title(),
           "the simulation disagrees with the server, so its saving is not sure"});
    }
    advice.unproven.clear();
    advice.verdict = Advice::Verdict::disagrees;
    return advice;
  }
  std::ranges::stable_sort(confirmed, {}, [](const auto& one) {
    return std::tuple(!one.second.is_repair, one.second.needs_memory, -one.second.saving.range.low);
  });
  for (const auto& [proposal, change] : confirmed) advice.changes.push_back(change);
  advice.together = adviser.together(confirmed);
  price_restarts(groups, advice);
  advice.verdict = confirmed.empty() ? Advice::Verdict::nothing : Advice::Verdict::change;
  if (confirmed.empty()) adviser.explain_no_change();
  return advice;
}

}  // namespace bcsim::search
