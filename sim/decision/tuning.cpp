#include "sim/decision/tuning.hpp"

#include <cmath>

#include "sim/decision/phrases.hpp"
#include "sim/decision/recommended.hpp"
#include "sim/output/run_labels.hpp"

namespace bcsim::decision {
namespace {

using search::Tuning;

std::vector<std::string> tables_made_worse(const RunResult& before, const RunResult& after) {
  std::vector<std::string> remarks;
  for (const TableChange& table : compare_tables(before, after)) {
    if (table.after >= table.before - threshold::notable_loss) continue;
    remarks.push_back(fmt::format("the hit ratio of {} falls from {} to {}", table.name,
                                  format_percent(table.before), format_percent(table.after)));
  }
  if (const size_t all = remarks.size(); all > threshold::most_listed_tables) {
    remarks.resize(threshold::most_listed_tables);
    remarks.push_back(
        fmt::format("the hit ratio of {} more tables falls", format_count(all - remarks.size())));
  }
  return remarks;
}

Sentences changed_settings(const Tuning& tuning) {
  const Run before = *run_of(tuning.given.config);
  const Run after = *run_of(tuning.chosen.config);
  Sentences changes;
  if (after.l1_capacity != before.l1_capacity) {
    changes.push_back(note("The tiers go from {} to {}.", safe_size(shape_of(tuning.given.config)),
                           safe_size(shape_of(tuning.chosen.config))));
  }
  for (const Settings::Resolved& resolved : after.settings) {
    const std::string& was = before.setting(resolved.setting.key)->text;
    if (resolved.text == was) continue;
    const bool is_list = was.find(',') != std::string::npos;
    changes.push_back(note("{} = {}{}", resolved.setting.key, resolved.text,
                           is_list ? "" : " (was " + was + ")"));
  }
  return changes;
}

Section tuning_section(const Tuning& tuning, const std::string& name, trials::Replays& replays) {
  Section section{.title = fmt::format("Hit ratio of {}, after {} replays", name, tuning.replays),
                  .table = {{"part of the trace", "reads", "before", "after", "gain in points"}}};
  for (const auto& [part, gain] : {std::pair("searched", tuning.searched),
                                   {"held out", tuning.held_out},
                                   {"whole", tuning.whole()}}) {
    section.table.push_back({part, count_text(gain.reads / tuning.given.outcome.read_weight),
                             format_percent(gain.before()), format_percent(gain.after()),
                             fmt::format("{:+.2f}", 100 * gain.gain())});
  }
  if (!tuning.holds) {
    section.paragraphs = {
        {"Why", {note("The settings stay, as {}.", tuning.rejected.back().reason)}}};
  } else if (!tuning.changes_settings()) {
    section.paragraphs = {
        {"Why", {note("Nothing that was tried beats the settings as they are.")}}};
  } else {
    const Range gain = tuning.gain_range();
    Sentences costs;
    for (const std::string& cost : costs_of(tuning, replays)) costs.push_back({as_sentence(cost)});
    section.paragraphs = {{certainty_label,
                           {note("Expect {:+.2f} to {:+.2f} points{}. If blocks grow by {:.0f}%, "
                                 "no table loses over {:.1f}.",
                                 100 * gain.low, 100 * gain.high,
                                 tuning.given.outcome.read_weight > 1
                                     ? ", as a sampled capture leaves the gain unsure"
                                     : "",
                                 100 * (threshold::block_growth - 1),
                                 std::ceil(1000 * tuning.loss_if_blocks_grow) / 10)}},
                          {"What changes", changed_settings(tuning)},
                          {costs_label, costs}};
  }
  return section;
}

void warn_of_risks(Decision& decision, const Tuning& tuning, trials::Replays& replays) {
  const RunResult given = replays.result_of(tuning.given.config);
  const RunResult advised = replays.result_of(tuning.recommended.config);
  warn_of(decision, tuning.given.config, replays,
          tuning.given.config == replays.configs().server());
  warn_of(decision, tuning.recommended.config, replays, false);
  for (const std::string& worse : tables_made_worse(given, advised))
    warn(decision, fmt::format("with the tuned settings of {}, {}", advised.policy, worse));
  if (tuning.loss_if_blocks_grow > threshold::loss_if_blocks_grow) {
    warn(decision, fmt::format("if blocks grow by {:.0f}%, a table on {} loses {:.1f} points",
                               100 * (threshold::block_growth - 1), advised.name(),
                               100 * tuning.loss_if_blocks_grow));
  }
  // HBase's floats may leave the tier a few bytes short of what was asked for.
  const auto index = static_cast<double>(replays.census().index_and_bloom_bytes);
  if (shape_of(tuning.recommended.config).policy->about.splits_by_type &&
      1.001 * static_cast<double>(advised.l1_bytes) < 2 * index) {
    warn(decision,
         fmt::format("the first tier of {} has no room for twice the {} of index and bloom blocks",
                     advised.name(), format_bytes(index)));
  }
}

Sentence tuning_headline(const Tuning& best, const search::Target& floors) {
  const search::Recommendation& found = best.recommended;
  if (floors.margin(found.outcome, search::Target::Outlook::at_best) < 0)
    return caution("No settings that were tried give {}", floors.describe());
  if (floors.margin(found.outcome) < 0) {
    return caution("This trace cannot tell whether the best settings give {} on a running server",
                   floors.describe());
  }
  if (best.changes_settings() && !best.given.outcome.sample_flaw.empty())
    return caution(
        "Capture all blocks before you retune, as this cache is too small for the sample");
  if (best.changes_settings()) {
    return note(
        "Retune {} to take its hit ratio from {} to {}", shape_of(found.config).policy->about.name,
        format_percent(best.given.outcome.hit_ratio()), format_percent(found.outcome.hit_ratio()));
  }
  return note("Keep {} as it is", cache_name(found.config));
}

}  // namespace

search::Measured today_of(const Tuning& tuning, trials::Replays& replays) {
  const ServerConfig today = replays.configs().today_beside(tuning.given.config);
  return {today, replays.final_outcome(today)};
}

std::vector<std::string> costs_of(const Tuning& tuning, trials::Replays& replays) {
  if (!tuning.changes_settings()) return {};
  const RunResult before = replays.result_of(tuning.given.config);
  const RunResult after = replays.result_of(tuning.chosen.config);
  std::vector<std::string> costs;
  const auto compare = [&](std::string_view what, uint64_t from, uint64_t to) {
    if (to > from)
      costs.push_back(
          fmt::format("{} rise from {} to {}", what, format_count(from), format_count(to)));
  };
  compare("eviction runs", before.cache.eviction_runs, after.cache.eviction_runs);
  compare("failed inserts", before.cache.failed_inserts, after.cache.failed_inserts);
  if (after.l1_bytes > before.l1_bytes)
    costs.push_back(fmt::format("the tier on the heap grows from {} to {}",
                                safe_bytes(before.l1_bytes), safe_bytes(after.l1_bytes)));
  const double bytes_before = ratio(before.reads.hit_bytes, before.reads.bytes);
  const double bytes_after = ratio(after.reads.hit_bytes, after.reads.bytes);
  if (bytes_after < bytes_before - threshold::notable_loss)
    costs.push_back(fmt::format("the hit ratio by bytes falls from {} to {}",
                                format_percent(bytes_before), format_percent(bytes_after)));
  std::ranges::copy(tables_made_worse(before, after), std::back_inserter(costs));
  return costs;
}

std::vector<search::Rejection> rejections_of(const Tuned& tuned) {
  const Tuning& best = search::best_of(tuned.tunings, tuned.floors);
  std::vector<search::Rejection> rejected = best.rejected;
  for (const Tuning& tuning : tuned.tunings) {
    if (&tuning == &best) continue;
    rejected.push_back(
        {"Use " + cache_name(tuning.given.config),
         tuning.holds ? "even when tuned, it does no better than the cache that is recommended"
                      : tuning.rejected.back().reason});
  }
  return rejected;
}

Decision word_tuning(const Tuned& tuned) {
  const Tuning& best = search::best_of(tuned.tunings, tuned.floors);
  const search::Measured today = today_of(best, tuned.replays);
  const Recommended recommended(best.recommended, &today, tuned.site_path, tuned.replays);
  std::vector<RunResult> given;
  given.reserve(tuned.tunings.size());
  for (const Tuning& tuning : tuned.tunings)
    given.push_back(tuned.replays.run_of(tuning.given.config)->blank_result());
  const RunLabels labels(given);

  Decision decision = begin_decision(tuned.cluster);
  decision.trace += labels.legend;
  decision.headline = tuning_headline(best, tuned.floors);
  decision.sections = {recommended.summary(),
                       today_section({{today.config, tuned.replays}}, today.outcome)};
  for (size_t i = 0; i < given.size(); ++i) {
    warn_of_risks(decision, tuned.tunings[i], tuned.replays);
    decision.sections.push_back(tuning_section(
        tuned.tunings[i], labels.caches[i] + " at " + labels.sizes[i], tuned.replays));
  }
  recommended.finish(decision, rejections_of(tuned));
  return decision;
}

}  // namespace bcsim::decision
