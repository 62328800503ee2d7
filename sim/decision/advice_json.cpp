#include "common/text.hpp"
#include "sim/decision/advice.hpp"
#include "sim/decision/commands.hpp"
#include "sim/decision/fields.hpp"
#include "sim/decision/phrases.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

constexpr std::array<std::string_view, 5> advice_verdicts = {"change", "nothing", "capture_longer",
                                                             "capture_all", "disagrees"};

Json action_json(const std::string& title, const gate::Procedure& procedure, const Replay& replay,
                 const std::vector<std::string>& notes) {
  Json json = fields({{"title", title},
                      {"set", replay.set},
                      {"flags", replay.flags},
                      {"command", replay.command},
                      {"notes", notes}});
  json.update(procedure_json(procedure));
  return json;
}

// The question's own flags give today, so the undo's command needs none of its settings.
Json undo_json(const search::Change& change, trials::Replays& replays) {
  Replay replay = replay_of(change.config, change.today, replays);
  replay.command = replay_of(change.today, change.today, replays).command;
  return action_json("Undo: " + join(change.titles, "; "), change.approval.undo, replay, {});
}

Json change_json(const search::Change& change, const Advised& advised) {
  const trials::Outcome& today = *advised.search.outcome_today();
  Json losers = Json::array();
  for (const TableRise& rise : rising_tables(today, change.outcome)) {
    if (!rise.is_loser) continue;
    losers.push_back(fields({{"name", rise.name},
                             {"storage_reads_before", rise.before},
                             {"storage_reads_after", rise.after}}));
  }
  std::vector<std::string> notes = texts_of(memory_remarks(change, &today));
  notes.insert(notes.end(), change.costs.begin(), change.costs.end());
  Json json = action_json(join(change.titles, "; "), change.approval.apply,
                          replay_of(change.today, change.config, advised.replays), notes);
  json.update(fields({{"needs_memory", change.needs_memory},
                      {"extra_memory_bytes", extra_memory(change)},
                      {"storage_reads", change.outcome.storage_reads},
                      {"storage_reads_saved", change.saving.reads},
                      {"storage_reads_saved_per_second",
                       or_null(today.per_second(today.storage_reads * change.saving.reads))},
                      {"avoidable_reads_saved", change.saving.avoidable_reads},
                      {"storage_bytes_saved", change.saving.bytes},
                      {"held_out_saving", change.saving.held_out},
                      {"losers", std::move(losers)},
                      {"undo", undo_json(change, advised.replays)}}));
  return json;
}

}  // namespace

Json advice_json(const Advised& advised, const Decision& decision) {
  const auto& [search, advice, replays] = advised;
  const Expected<trials::Outcome>& today = search.outcome_today();
  Json changes = Json::array();
  for (const search::Change& change : advice.changes)
    changes.push_back(change_json(change, advised));
  const std::optional<bool> agrees = today ? search::agrees_with_observed(*today) : std::nullopt;
  const bool is_short = advice.verdict == search::Advice::Verdict::capture_longer;
  Json json = fields(
      {{"schema", result_schema},
       {"verdict", advice_verdicts[static_cast<size_t>(advice.verdict)]},
       {"today", today ? today_json(search.today(), replays) : Json()},
       {"observed_hit_ratio", agrees ? Json(today->observed_hits / today->observed_reads) : Json()},
       {"agrees_with_observed", or_null(agrees)},
       {"changes", std::move(changes)},
       {"together", advice.together ? change_json(*advice.together, advised) : Json()},
       {"rejected", rejected_json(advice.rejected)},
       {"longer_capture",
        is_short ? capture_json(longer_capture(advised), replays.trace()) : Json()},
       {"enough_bytes", or_null(advice.enough_bytes)}});
  add_common_fields(json, decision,
                    today ? replays.results_of(search.today()).runs : std::vector<RunResult>(),
                    replays.trace());
  return json;
}

}  // namespace bcsim::decision
