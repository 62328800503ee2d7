#include "sim/search/tune.hpp"

#include <algorithm>

#include "sim/search/descent.hpp"

namespace bcsim::search {

PartGain Tuning::whole() const {
  return {given.outcome.reads, given.outcome.hits, chosen.outcome.hits};
}

// The empty start costs both settings alike, but the luck of a sampled capture scales the gain.
Range Tuning::gain_range() const {
  const auto [least, most] = std::minmax({held_out.gain(), whole().gain()});
  if (given.outcome.read_weight == 1 || most <= 0) return {least, most};
  const Range before = given.outcome.warm_hit_ratio;
  const double missed = 1 - whole().before();
  const bool is_flawed = !given.outcome.sample_flaw.empty() || !chosen.outcome.sample_flaw.empty();
  return {std::min(least, is_flawed ? 0 : least * ratio(1 - before.high, missed)),
          most * std::min(2.0, ratio(1 - before.low, missed))};
}

Tuning tune(Search& search, const Measured& given, const levers::Candidates& candidates,
            const Target& floors, uint64_t replays) {
  const Run run = *run_of(given.config);
  levers::Candidates tunable;
  std::ranges::copy_if(candidates, std::back_inserter(tunable),
                       [](const levers::Candidate& candidate) { return !candidate.knobs.empty(); });
  if (tunable.empty()) {
    fail(
        "{} has no slot sizes, eviction factors or shares to tune{}; compare its settings with "
        "`bcsim run --set`",
        run.about().name, run.about().releases ? " in HBase " + run.release.name() : "");
  }
  search.check_sample(given.config, floors);
  Descent descent(search, given.config, floors);
  descent.run(tunable, replays);
  const ServerConfig choice = descent.choice();

  Tuning tuning{.given = given, .has_moved = choice != given.config, .replays = descent.replays()};
  for (const levers::Candidate& candidate : tunable) {
    if (const auto why = descent.why_unmoved(candidate))
      tuning.rejected.push_back({candidate.title, *why});
  }
  const Expected<Recommendation> tuned = search.recommend(choice);
  tuning.chosen = tuned ? Measured(*tuned) : Measured{choice, *search.try_one(choice, final_trial)};
  const Outcome& whole = tuning.chosen.outcome;
  const auto parts =
      search.try_all(std::array{given.config, tuning.chosen.config}, final_first_part);
  tuning.searched = {parts[0]->reads, parts[0]->hits, parts[1]->hits};
  tuning.held_out = {whole.reads - parts[0]->reads, given.outcome.hits - parts[0]->hits,
                     whole.hits - parts[1]->hits};
  const double nearer = floors.shortfall(given.outcome) - floors.shortfall(whole);
  tuning.holds = tuned && (nearer > 0 || (nearer == 0 && tuning.held_out.gain() >= 0));
  tuning.loss_if_blocks_grow = descent.loss_if_blocks_grow(tuning.holds ? choice : given.config);
  if (tuning.holds) {
    tuning.recommended = *tuned;
    return tuning;
  }

  if (tuning.has_moved) {
    tuning.rejected.push_back(
        {fmt::format("The best settings that were found for {}", run.about().name),
         tuned ? "the gain does not hold on the rest of the trace" : tuned.refusal()});
  }
  const Expected<Recommendation> as_given = search.recommend(given.config);
  if (!as_given)
    tuning.rejected.push_back({"Use " + run.blank_result().name(), as_given.refusal()});
  tuning.recommended = as_given ? *as_given : *search.recommend(search.today());
  return tuning;
}

const Tuning& best_of(const std::vector<Tuning>& tunings, const Target& floors) {
  return *std::ranges::min_element(tunings, {}, [&](const Tuning& tuning) {
    const Outcome& outcome = tuning.recommended.outcome;
    return std::pair(floors.shortfall(outcome), -outcome.hits);
  });
}

}  // namespace bcsim::search
