#include "sim/search/judge.hpp"

#include <algorithm>
#include <cmath>

#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

using levers::Candidate;
using Kind = Candidate::Kind;

std::vector<Configs> configs_of(const std::vector<Proposal>& proposals) {
  std::vector<Configs> configs;
  configs.reserve(proposals.size());
  for (const Proposal& proposal : proposals) configs.push_back(proposal.configs);
  return configs;
}

// Takes the items of those groups into `outcomes`, and gives the first refusal.
template <class Item, class OutcomeOf>
gate::Objection take(const std::vector<Item>& items, const Places& places, Outcomes& outcomes,
                     OutcomeOf&& outcome_of) {
  for (const size_t place : places) {
    if (!items[place]) return items[place].refusal();
    outcomes[place] = std::invoke(outcome_of, *items[place]);
  }
  return std::nullopt;
}

}  // namespace

Judge::Judge(const Groups& groups, Proposals& proposals, std::vector<Unproven>& unproven)
    : groups_(groups),
      proposals_(proposals),
      unproven_(unproven),
      today_{*groups.try_one(groups.today(), final_trial),
             *groups.try_one(groups.today(), final_first_part)},
      start_(quick_.sample < 1 ? *groups.try_one(groups.today(), quick_) : today_.first_part) {}

std::optional<Outcome> Judge::try_quickly(const Proposal& proposal) const {
  const Expected<Outcomes> outcomes = groups_.try_one(proposal.configs, quick_);
  return outcomes ? std::optional(sum_of(*outcomes, groups_.all())) : std::nullopt;
}

double Judge::unsure_reads(const Proposal& proposal, const Places& places) const {
  if (std::ranges::none_of(proposal.members, &Candidate::fills_an_empty_cache)) return 0;
  double reads = 0;
  for (const size_t place : places) {
    if (proposal.configs[place] == groups_.today()[place]) continue;
    reads += std::max(0.0, today_.whole[place].misses - today_.whole[place].warm_misses.low);
  }
  return reads;
}

// Memory that moves from the heap to the direct memory is more memory, unless the heap shrinks.
bool Judge::needs_memory(const Proposal& proposal) const {
  return proposal.first().kind == Kind::more_memory ||
         std::ranges::any_of(groups_.all(), [&](size_t place) {
           const Jvm& today = groups_.today()[place].jvm;
           const Jvm& jvm = proposal.configs[place].jvm;
           const uint64_t freed =
               today.heap_is_assumed ? 0 : today.xmx - std::min(today.xmx, jvm.xmx);
           return (!today.heap_is_assumed && jvm.xmx > today.xmx) ||
                  (today.direct_memory && jvm.direct_memory > *today.direct_memory + freed);
         });
}

double Judge::bar_for(const Proposal& proposal) const {
  return needs_memory(proposal) ? threshold::least_saving_for_memory : threshold::least_saving;
}

// More cache saves bytes only as it saves reads, so there the reads decide.
bool Judge::pays_in_bytes(const Proposal& proposal, const Outcome& before, const Outcome& after,
                          const Places& places) const {
  return proposal.first().kind != Kind::more_memory &&
         saves_many_bytes(Saving::between(before, after, unsure_reads(proposal, places)), before) &&
         !harms_a_server(before, after);
}

bool Judge::hardly_misses(const Places& places) const {
  const Outcome whole = sum_of(today_.whole, places);
  const Outcome part = sum_of(today_.first_part, places);
  return ratio(whole.avoidable_reads() - part.avoidable_reads(),
               whole.caching_reads - part.caching_reads) <= threshold::misses_worth_a_capture;
}

gate::Objection Judge::note_if_unproven(const Proposal& proposal, const Outcomes& before,
                                        const Outcomes& after, const Places& places) {
  const Outcome was = sum_of(before, places);
  const Outcome now = sum_of(after, places);
  const Saving saving = Saving::between(was, now, unsure_reads(proposal, places));
  const auto clears = [&](double share, double bar) {
    return !saves_too_little(share * was.storage_reads, was, bar);
  };
  const double bar = bar_for(proposal);
  if (clears(saving.range.low, bar) ||
      saving.range.high - saving.range.low < threshold::wide_saving ||
      !clears(saving.range.high, std::max(bar, threshold::large_saving)) || hardly_misses(places))
    return std::nullopt;
  const std::string title = places == groups_.all()
                                ? proposal.title()
                                : proposal.title() + ", on " + groups_[places.front()].label;
  if (proposal.members.size() == 1 && std::ranges::count(unproven_, title, &Unproven::title) == 0)
    unproven_.push_back({title, saving, needs_memory(proposal), times_longer(now)});
  return fmt::format("its saving is not proven, and may be anything from {:.0f}% to {:.0f}%",
                     std::floor(100 * saving.range.low), std::ceil(100 * saving.range.high));
}

// More memory has its higher bar only on the whole trace, as it is slow to fill.
std::vector<Proposal> Judge::screen(std::vector<Proposal> proposals) {
  const auto found = groups_.try_each(configs_of(proposals), quick_);
  std::vector<Proposal> kept;
  for (size_t i = 0; i < proposals.size(); ++i) {
    Proposal& proposal = proposals[i];
    Outcomes after = start_;
    const auto saved_in = [&](const Places& places) {
      double saved = -unsure_reads(proposal, places);
      for (const size_t place : places)
        saved += start_[place].storage_reads - after[place].storage_reads;
      return saved;
    };
    const auto why_too_little = [&](const Places& places) -> gate::Objection {
      if (proposal.first().kind == Kind::repair) return std::nullopt;
      const Outcome was = sum_of(start_, places);
      const Outcome now = sum_of(after, places);
      if (pays_in_bytes(proposal, was, now, places)) return std::nullopt;
      if (gate::Objection why = saves_too_little(saved_in(places), was, threshold::least_saving)) {
        if (!proposal.first().makes_room) return why;
        const double bytes = trials::share_saved(was.storage_bytes, now.storage_bytes);
        if (bytes >= threshold::least_saving_of_bytes)
          why = fmt::format("it reads {:.0f}% fewer bytes, but may add storage reads", 100 * bytes);
        // Only a trial on the whole trace has a range.
        const Trial whole = quick_.sample < 1 ? Trial{.sample = quick_.sample} : final_trial;
        const auto ranged = groups_.try_one(proposal.configs, whole);
        const Outcomes before = *groups_.try_one(groups_.today(), whole);
        return (ranged ? note_if_unproven(proposal, before, *ranged, places) : why).value_or(*why);
      }
      if (gate::Objection why = reads_too_many_bytes(saved_in(places), was, now)) return why;
      return harms_a_server(was, now);
    };
    const auto why_not = [&](const Places& places) -> gate::Objection {
      if (gate::Objection refusal = take(found[i], places, after, std::identity())) return refusal;
      const gate::Objection why = why_too_little(places);
      return why && quick_.sample < 1 ? "on a sample of the blocks, " + *why : why;
    };
    if (!proposals_.narrow(proposal, why_not)) continue;
    const Places changed = groups_.changed_by(proposal.configs);
    after = start_;
    take(found[i], changed, after, std::identity());
    proposal.saved = saved_in(changed);
    proposal.merit =
        merit_of(Saving::between(sum_of(start_, groups_.all()), sum_of(after, groups_.all()),
                                 unsure_reads(proposal, changed)));
    kept.push_back(std::move(proposal));
  }
  return kept;
}

double Judge::held_out_reads(const Proposal& proposal, const Exact& after,
                             const Places& places) const {
  double saved = 0;
  for (const size_t place : places) {
    const Outcome& whole = today_.whole[place];
    const Outcome& part = today_.first_part[place];
    saved += whole.storage_reads - part.storage_reads -
             (after.whole[place].storage_reads - after.first_part[place].storage_reads) -
             std::clamp(whole.cold_misses - part.cold_misses, 0.0, unsure_reads(proposal, {place}));
  }
  return saved;
}

gate::Objection Judge::why_not(const Proposal& proposal, const Exact& after, const Places& places) {
  if (proposal.first().kind == Kind::repair) return std::nullopt;
  const Outcome was = sum_of(today_.whole, places);
  const Outcome now = sum_of(after.whole, places);
  const Saving saving = Saving::between(was, now, unsure_reads(proposal, places));
  const double bar = bar_for(proposal);
  if (gate::Objection why = harms_a_server(was, now)) return why;
  const double held_out = held_out_reads(proposal, after, places);
  const Outcome first_part = sum_of(today_.first_part, places);
  const double held_out_bytes =
      trials::share_saved(was.storage_bytes - first_part.storage_bytes,
                          now.storage_bytes - sum_of(after.first_part, places).storage_bytes);
  if (pays_in_bytes(proposal, was, now, places) &&
      held_out_bytes >= threshold::least_saving_of_bytes &&
      -held_out < threshold::least_saving * (was.storage_reads - first_part.storage_reads))
    return std::nullopt;
  if (gate::Objection why = note_if_unproven(proposal, today_.whole, after.whole, places))
    return why;
  if (gate::Objection why = saves_too_little(saving.reads * was.storage_reads, was, bar))
    return why;
  if (gate::Objection why = saves_too_little(saving.range.low * was.storage_reads, was, bar))
    return "at the low end of its range, " + *why;
  const double avoidable = was.avoidable_reads() - first_part.avoidable_reads();
  if (held_out <= 0 || held_out < threshold::least_saving * avoidable)
    return "its saving does not hold on the part of the trace that was kept back to check it";
  return reads_too_many_bytes(saving.reads * was.storage_reads, was, now);
}

Change Judge::change_of(const Proposal& proposal, const Exact& after) const {
  const Places& all = groups_.all();
  const Outcome was = sum_of(today_.whole, all);
  Change change{.outcome = sum_of(after.whole, all),
                .needs_memory = needs_memory(proposal),
                .is_repair = proposal.first().kind == Kind::repair};
  change.saving = Saving::between(was, change.outcome, unsure_reads(proposal, all));
  change.saving.held_out = ratio(held_out_reads(proposal, after, all),
                                 was.storage_reads - sum_of(today_.first_part, all).storage_reads);
  change.saves_only_bytes =
      !change.is_repair &&
      saves_too_little(change.saving.range.low * was.storage_reads, was, bar_for(proposal)) &&
      pays_in_bytes(proposal, was, change.outcome, all);
  for (const Candidate* member : proposal.members) {
    change.titles.push_back(member->title);
    for (const std::string& cost : member->costs) {
      if (std::ranges::count(change.costs, cost) == 0) change.costs.push_back(cost);
    }
  }
  return change;
}

Confirmed Judge::confirm(std::vector<Proposal> proposals) {
  // These are by proposal, and then by group.
  std::vector<std::vector<Expected<Recommendation>>> found(proposals.size());
  for (const size_t place : groups_.all()) {
    std::vector<ServerConfig> configs;
    configs.reserve(proposals.size());
    for (const Proposal& proposal : proposals) configs.push_back(proposal.configs[place]);
    auto own = groups_[place].search.recommend_all(configs);
    for (size_t i = 0; i < proposals.size(); ++i) {
      if (own[i] && configs[i] != groups_.today()[place])
        proposals[i].configs[place] = own[i]->config;
      found[i].push_back(std::move(own[i]));
    }
  }
  const auto parts = groups_.try_each(configs_of(proposals), final_first_part);
  Confirmed confirmed;
  for (size_t i = 0; i < proposals.size(); ++i) {
    Proposal& proposal = proposals[i];
    const auto take_exact = [&](const Places& places, Exact& after) {
      const gate::Objection why = take(found[i], places, after.whole, &Recommendation::outcome);
      return why ? why : take(parts[i], places, after.first_part, std::identity());
    };
    const bool holds = proposals_.narrow(proposal, [&](const Places& places) {
      Exact after = today_;
      const gate::Objection refusal = take_exact(places, after);
      return refusal ? refusal : why_not(proposal, after, places);
    });
    if (!holds) continue;
    const Places changed = groups_.changed_by(proposal.configs);
    Exact after = today_;
    take_exact(changed, after);
    Change change = change_of(proposal, after);
    change.groups.resize(groups_.size());
    for (const size_t place : changed) change.groups[place] = *found[i][place];
    confirmed.emplace_back(proposal, std::move(change));
  }
  return confirmed;
}

}  // namespace bcsim::search
