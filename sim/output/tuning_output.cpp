#include <cmath>

#include <fmt/core.h>

#include "sim/output/advice.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"
#include "sim/search/slot_fitter.hpp"

namespace bcsim {
namespace {

Json part_gain_json(const PartGain& part) {
  return fields({{"reads", part.reads},
                 {"hit_ratio_before", part.before()},
                 {"hit_ratio_after", part.after()},
                 {"gain", part.gain()}});
}

std::vector<std::string> tuned_changes(const CacheTuning& cache) {
  const RunResult& before = cache.given.result;
  const RunResult& after = cache.chosen.result;
  std::vector<std::string> changes;
  if (after.l1_bytes != before.l1_bytes) {
    changes.push_back(
        fmt::format("the tiers: {} (were {})", after.size_text(), before.size_text()));
  }
  for (size_t i = 0; i < after.settings.size(); ++i) {
    const std::string& was = before.settings[i].text;
    if (after.settings[i].text == was) continue;
    changes.push_back(fmt::format("{} = {}{}", after.settings[i].setting.key,
                                  after.settings[i].text,
                                  was.size() < 20 ? " (was " + was + ")" : ""));
  }
  return changes;
}

std::string cache_tuning_text(const CacheTuning& cache) {
  TextTable table({"part of the trace", "reads", "before", "after", "gain in points"});
  for (const auto& [name, part] : {std::pair("first, searched", cache.searched),
                                   {"rest, held out", cache.held_out},
                                   {"whole", cache.whole()}}) {
    table.add({name, format_count(part.reads), format_percent(part.before()),
               format_percent(part.after()), fmt::format("{:+.2f}", 100 * part.gain())});
  }
  std::string text = table.text();
  const std::vector<std::string> changes = tuned_changes(cache);
  if (changes.empty()) return text + "  Nothing that was tried beats the settings as they are.\n";
  if (!cache.holds)
    return text + "  The gain does not hold on the rest of the trace, so the settings stay.\n";
  const Range gain = cache.gain_range();
  text += wrapped(
      fmt::format(
          "Expect {:+.2f} to {:+.2f} points{}. If blocks grow by {:.0f}%, no table loses over "
          "{:.1f}.",
          100 * gain.low, 100 * gain.high,
          cache.given.result.sample_rate < 1 ? ", as a sampled capture leaves the gain unsure" : "",
          100 * (block_headroom - 1), std::ceil(1000 * cache.loss_if_blocks_grow) / 10),
      2);
  text += "  Changes:\n";
  for (const std::string& change : changes) text += wrapped(change, 4);
  text += cache.costs().empty() ? "  Costs: none that this trace shows\n" : "  Costs:\n";
  for (const std::string& cost : cache.costs()) text += wrapped(printable(cost, 200), 4);
  return text;
}

}  // namespace

Json tuning_json(const Tuning& tuning, const Rerun& rerun) {
  Results confirmed{tuning.trace, {}, tuning.warnings};
  Json caches = Json::array();
  for (const CacheTuning& cache : tuning.caches) {
    confirmed.runs.push_back(cache.given.result);
    if (cache.holds && !tuned_changes(cache).empty()) confirmed.runs.push_back(cache.chosen.result);
    caches.push_back(
        fields({{"policy", cache.given.result.policy},
                {"recommended", advice_json(cache.advice(), &cache.given.result, rerun)},
                {"searched", part_gain_json(cache.searched)},
                {"held_out", part_gain_json(cache.held_out)},
                {"whole", part_gain_json(cache.whole())},
                {"gain_range", json_of(cache.holds ? cache.gain_range() : Range())},
                {"loss_if_blocks_grow", cache.loss_if_blocks_grow},
                {"costs", cache.holds ? cache.costs() : std::vector<std::string>()},
                {"replays", cache.replays}}));
  }
  const CacheTuning& best = tuning.best();
  Json json = fields({{"schema", result_schema},
                      {"target", json_of(tuning.floors)},
                      {"floors_met", tuning.meets_floors()},
                      {"recommended", advice_json(best.advice(), &best.given.result, rerun)},
                      {"today", today_json(best.given.result, rerun)},
                      {"policies", std::move(caches)}});
  json.update(json_of(confirmed));
  return json;
}

std::string tuning_text(const Tuning& tuning, const Rerun& rerun) {
  std::vector<RunResult> given;
  given.reserve(tuning.caches.size());
  for (const CacheTuning& cache : tuning.caches) given.push_back(cache.given.result);
  const RunLabels labels(given);
  std::string text = describe_trace(tuning.trace) + labels.legend;
  for (size_t i = 0; i < given.size(); ++i) {
    text +=
        fmt::format("\nHit ratio of {} at {}, after {} replays\n{}", labels.caches[i],
                    labels.sizes[i], tuning.caches[i].replays, cache_tuning_text(tuning.caches[i]));
  }
  return text + advice_text(tuning.best().advice(), &tuning.best().given.result, rerun);
}

}  // namespace bcsim
