#include "sim/search/descent.hpp"

#include <algorithm>

#include "sim/gate/slots.hpp"
#include "sim/search/saving.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

double largest_loss(const std::map<std::string, double>& losses) {
  double largest = 0;
  for (const auto& [table, loss] : losses) largest = std::max(largest, loss);
  return largest;
}

}  // namespace

Descent::Descent(Search& search, const ServerConfig& start, const Target& floors)
    : search_(search),
      floors_(floors),
      first_part_{Trial::Part::first, search.least_sample(start)},
      whole_{Trial::Part::whole, first_part_.sample},
      steps_{start},
      start_(*search.try_one(start, first_part_)),
      best_(start_),
      tried_{best_.cache} {}

Descent::Losses Descent::losses_if_blocks_grow(const ServerConfig& config, Trial trial) {
  const Outcome outcome = *search_.try_one(config, trial);
  trial.growth = threshold::block_growth;
  const Outcome grown = *search_.try_one(config, trial);
  Losses losses = {{"", outcome.hit_ratio() - grown.hit_ratio()}};
  for (const auto& [name, table] : outcome.tables) {
    if (can_judge(table, outcome) && grown.tables.contains(name))
      losses[name] = table.hit_ratio() - grown.tables.at(name).hit_ratio();
  }
  return losses;
}

// Only new slots can put a cliff just above the blocks' sizes. A table that loses more with the
// slots as given need only lose no more than that.
bool Descent::has_headroom(const ServerConfig& config, const Trial& trial) {
  if (gate::Slots(*run_of(config)).sizes == gate::Slots(*run_of(steps_.front())).sizes) return true;
  Losses as_given = losses_if_blocks_grow(steps_.front(), trial);
  return std::ranges::all_of(losses_if_blocks_grow(config, trial), [&](const auto& table) {
    return table.second <= std::max(threshold::loss_if_blocks_grow, as_given[table.first]);
  });
}

// The memory stays fixed, so a heap that the server has must stay enough.
gate::Objection Descent::objection(const ServerConfig& config) const {
  const Jvm& jvm = steps_.front().jvm;
  if (!jvm.heap_is_assumed && config.jvm.xmx > jvm.xmx) return "it needs a larger heap";
  return search_.gate().objection(search_.change_to(config));
}

gate::Objection Descent::objection_on_replay(const ServerConfig& config) {
  if (search_.gate().needs_outcomes()) {
    if (gate::Objection found =
            search_.gate().objection(search_.change_to(config), *search_.try_one(config, whole_)))
      return found;
  }
  if (has_headroom(config, first_part_)) return std::nullopt;
  return fmt::format("a table would lose over {:.0f} points if blocks grew by {:.0f}%",
                     100 * threshold::loss_if_blocks_grow, 100 * (threshold::block_growth - 1));
}

void Descent::run(std::span<const levers::Candidate> candidates, uint64_t budget) {
  std::vector<std::pair<const levers::Knob*, const std::string*>> knobs;
  for (const levers::Candidate& candidate : candidates) {
    for (const levers::Knob& knob : candidate.knobs) knobs.emplace_back(&knob, &candidate.title);
    // A lever's own start is taken, whatever it gains.
    if (!candidate.config || *candidate.config == steps_.front()) continue;
    const ServerConfig step =
        ConfigChange::between(steps_.front(), *candidate.config).applied_to(steps_.back());
    if (objection(step)) continue;
    if (const Expected<Outcome> outcome = search_.try_one(step, first_part_)) {
      steps_.push_back(step);
      best_ = *outcome;
      tried_.insert(best_.cache);
      moved_.insert(candidate.title);
    }
  }
  for (size_t knob = 0, settled = 0; settled < knobs.size(); knob = (knob + 1) % knobs.size())
    settled = turn(*knobs[knob].first, *knobs[knob].second, budget) ? 0 : settled + 1;
}

std::vector<ServerConfig> Descent::variants_of(const levers::Knob& knob, const std::string& title,
                                               uint64_t budget) {
  std::vector<ServerConfig> variants;
  if (replays_ == budget) objections_.try_emplace(title, "the replays were spent before its turn");
  for (ServerConfig& variant : knob(steps_.back())) {
    if (replays_ + variants.size() == budget) break;
    const Expected<Run> run = run_of(variant);
    if (!run || !tried_.insert(cache_identity(*run)).second) continue;
    if (const gate::Objection found = objection(variant)) {
      objections_.try_emplace(title, *found);
    } else {
      variants.push_back(std::move(variant));
    }
  }
  replays_ += variants.size();
  return variants;
}

bool Descent::improves(const Outcome& outcome) const {
  if (harms_a_server(start_, outcome)) return false;
  const double nearer = floors_.shortfall(best_) - floors_.shortfall(outcome);
  return nearer > 0 ||
         (nearer == 0 && outcome.hit_ratio() >= best_.hit_ratio() + threshold::least_gain);
}

bool Descent::turn(const levers::Knob& knob, const std::string& title, uint64_t budget) {
  const std::vector<ServerConfig> variants = variants_of(knob, title, budget);
  const std::vector<Expected<Outcome>> outcomes = search_.try_all(variants, first_part_);
  std::vector<size_t> better;
  for (size_t i = 0; i < outcomes.size(); ++i) {
    if (outcomes[i] && improves(*outcomes[i])) better.push_back(i);
  }
  std::ranges::stable_sort(better, {}, [&](size_t i) {
    return std::pair(floors_.shortfall(*outcomes[i]), -outcomes[i]->hits);
  });
  for (const size_t i : better) {
    if (const gate::Objection found = objection_on_replay(variants[i])) {
      objections_[title] = *found;
      continue;
    }
    steps_.push_back(variants[i]);
    best_ = *outcomes[i];
    moved_.insert(title);
    return true;
  }
  return false;
}

ServerConfig Descent::choice() {
  size_t step = steps_.size() - 1;
  while (step > 0 && !has_headroom(steps_[step], whole_)) --step;
  return steps_[step];
}

double Descent::loss_if_blocks_grow(const ServerConfig& config) {
  return largest_loss(losses_if_blocks_grow(config, whole_));
}

std::optional<std::string> Descent::why_unmoved(const levers::Candidate& candidate) const {
  if (moved_.contains(candidate.title)) return std::nullopt;
  const auto objection = objections_.find(candidate.title);
  if (objection != objections_.end())
    return "no safe value gains anything; for one, " + objection->second;
  return fmt::format("no value that was tried gains {} points", 100 * threshold::least_gain);
}

}  // namespace bcsim::search
