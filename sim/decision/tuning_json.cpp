#include <cmath>

#include "sim/decision/fields.hpp"
#include "sim/decision/recommended.hpp"
#include "sim/decision/tuning.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

// Like every count of reads in a result, this one is the sample's.
Json part_gain_json(const search::PartGain& part, double sample_rate) {
  return fields({{"reads", std::llround(part.reads * sample_rate)},
                 {"hit_ratio_before", part.before()},
                 {"hit_ratio_after", part.after()},
                 {"gain", part.gain()}});
}

}  // namespace

Json tuning_json(const Tuned& tuned, const Decision& decision) {
  trials::Replays& replays = tuned.replays;
  const double rate = replays.census().sample_rate;
  const auto recommended_json = [&](const search::Tuning& tuning) {
    const search::Measured today = today_of(tuning, replays);
    return Recommended(tuning.recommended, &today, tuned.site_path, replays).json();
  };
  std::vector<RunResult> runs;
  Json caches = Json::array();
  for (const search::Tuning& tuning : tuned.tunings) {
    runs.push_back(replays.whole_result_of(tuning.given.config));
    if (tuning.changes_settings()) runs.push_back(replays.whole_result_of(tuning.chosen.config));
    caches.push_back(
        fields({{"policy", runs.back().policy},
                {"recommended", recommended_json(tuning)},
                {"searched", part_gain_json(tuning.searched, rate)},
                {"held_out", part_gain_json(tuning.held_out, rate)},
                {"whole", part_gain_json(tuning.whole(), rate)},
                {"gain_range", bcsim::json_of(tuning.holds ? tuning.gain_range() : Range())},
                {"loss_if_blocks_grow", tuning.loss_if_blocks_grow},
                {"costs", costs_of(tuning, replays)},
                {"replays", tuning.replays}}));
  }
  const search::Tuning& best = search::best_of(tuned.tunings, tuned.floors);
  Json json = fields({{"schema", result_schema},
                      {"target", target_json(tuned.floors)},
                      {"floors_met", tuned.floors.margin(best.recommended.outcome) >= 0},
                      {"recommended", recommended_json(best)},
                      {"today", today_json(today_of(best, replays).config, replays)},
                      {"policies", std::move(caches)},
                      {"rejected", rejected_json(rejections_of(tuned))}});
  add_common_fields(json, decision, std::move(runs), tuned.cluster);
  return json;
}

}  // namespace bcsim::decision
