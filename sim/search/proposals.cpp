#include "sim/search/proposals.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/search/descent.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

using levers::Candidate;

ServerConfig tuned(Search& search, const Candidate& candidate, const Outcome& start) {
  Target floors;
  for (const auto& [name, table] : start.tables) {
    if (can_judge(table, start))
      floors.tables[name] = table.hit_ratio() - threshold::most_table_loss;
  }
  Descent descent(search, search.today(), floors);
  descent.run({&candidate, 1}, usual_tuning_replays / 3);
  if (const auto why = descent.why_unmoved(candidate)) throw InputError(*why);
  ServerConfig config = descent.choice();
  if (config == search.today()) fail("its gain would not survive a small growth of the blocks");
  return config;
}

const Candidate* candidate_in(const Group& group, const std::string& title) {
  const auto found = std::ranges::find(group.candidates, title, &Candidate::title);
  return found == group.candidates.end() ? nullptr : &*found;
}

}  // namespace

std::string Proposal::title() const {
  std::vector<std::string> titles;
  titles.reserve(members.size());
  for (const Candidate* member : members) titles.push_back(member->title);
  return join(titles, "; ");
}

std::vector<Proposal> Proposals::admit(const Outcomes& start) {
  std::vector<Proposal> proposals;
  std::set<std::string> seen;
  for (const size_t place : groups_.all()) {
    for (const Candidate& candidate : groups_[place].candidates) {
      if (!seen.insert(candidate.title).second) continue;
      if (std::optional<Proposal> proposal = admit(candidate, start))
        proposals.push_back(std::move(*proposal));
    }
  }
  return proposals;
}

std::optional<Proposal> Proposals::admit(const Candidate& first, const Outcomes& start) {
  Proposal proposal{{&first}, groups_.today()};
  std::vector<gate::Objection> reasons(groups_.size());
  ConfigChange for_all;
  for (const size_t place : groups_.all()) {
    const Candidate* const own = candidate_in(groups_[place], first.title);
    if (own == nullptr) continue;
    Search& search = groups_[place].search;
    const Expected<ServerConfig> config =
        own->knobs.empty()
            ? own->config
            : Expected<ServerConfig>::from([&] { return tuned(search, *own, start[place]); });
    if (!config) {
      reasons[place] = config.refusal();
      continue;
    }
    proposal.configs[place] = *config;
    if (const ConfigChange change = search.change_to(*config); change.reaches_every_server())
      for_all = change;
  }
  for (const size_t place : groups_.all()) {
    const Search& search = groups_[place].search;
    ServerConfig& config = proposal.configs[place];
    config = for_all.applied_to(config);
    if (first.complete && config != search.today()) config = first.complete(config);
    if (config != search.today() && !reasons[place])
      reasons[place] = search.gate().objection(search.change_to(config));
  }
  return settle(proposal, reasons) ? std::optional(proposal) : std::nullopt;
}

bool Proposals::settle(Proposal& proposal, const std::vector<gate::Objection>& reasons) {
  const auto first = std::ranges::find_if(reasons, &gate::Objection::has_value);
  if (first == reasons.end()) return true;
  const bool is_left = std::ranges::any_of(groups_.changed_by(proposal.configs),
                                           [&](size_t place) { return !reasons[place]; });
  if (!is_left || proposal.members.size() > 1 || groups_.reaches_every_server(proposal.configs)) {
    reject(proposal, first->value());
    return false;
  }
  for (const size_t place : groups_.all()) {
    const gate::Objection& reason = reasons[place];
    if (!reason) continue;
    rejected_.push_back(
        {fmt::format("{}, on {}", proposal.title(), groups_[place].label), *reason});
    proposal.configs[place] = groups_.today()[place];
  }
  return true;
}

bool Proposals::narrow(Proposal& proposal,
                       const std::function<gate::Objection(const Places&)>& why_not) {
  std::vector<gate::Objection> reasons(groups_.size());
  const Places changed = groups_.changed_by(proposal.configs);
  if (changed.empty() || groups_.reaches_every_server(proposal.configs)) {
    reasons.front() = why_not(groups_.all());
  } else {
    for (const size_t place : changed) reasons[place] = why_not({place});
  }
  return settle(proposal, reasons);
}

std::optional<Proposal> Proposals::added(Proposal sum, const Proposal& proposal) const {
  sum.members.push_back(&proposal.first());
  for (const size_t place : groups_.all()) {
    const Search& search = groups_[place].search;
    ConfigChange change = search.change_to(proposal.configs[place]);
    if (proposal.first().complete) change = {.families = change.families};
    if (change.overlaps(search.change_to(sum.bare[place]))) return std::nullopt;
    sum.configs[place] = sum.bare[place] = change.applied_to(sum.bare[place]);
    for (const Candidate* member : sum.members) {
      if (member->complete) sum.configs[place] = member->complete(sum.configs[place]);
    }
  }
  if (groups_.objection(sum.configs)) return std::nullopt;
  return sum;
}

void Proposals::reject(const Proposal& proposal, std::string reason) {
  rejected_.push_back({proposal.title(), std::move(reason)});
}

}  // namespace bcsim::search
