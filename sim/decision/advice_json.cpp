#include "common/text.hpp"
#include "sim/decision/advice.hpp"
#include "sim/decision/clock.hpp"
#include "sim/decision/commands.hpp"
#include "sim/decision/fields.hpp"
#include "sim/decision/restart.hpp"
#include "sim/decision/servers.hpp"
#include "sim/decision/servers_json.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

constexpr std::array<std::string_view, 5> advice_verdicts = {"change", "nothing", "capture_longer",
                                                             "capture_all", "disagrees"};

// What several servers add to their flags. Only a lone trace has one command for all of it.
struct Replayed {
  void add(const Replay& replay, bool is_lone) {
    for (const std::string& pair : replay.set) {
      if (std::ranges::count(set, pair) == 0) set.push_back(pair);
    }
    flags = replay.flags;
    if (is_lone) command = replay.command;
  }

  std::vector<std::string> set;
  std::vector<std::string> flags;
  std::optional<std::string> command;
};

struct BothWays {
  // Returns the command that replays the change on each of the group's servers.
  std::vector<std::string> add(const search::Recommendation& change, const trials::Replays& group) {
    std::vector<std::string> commands;
    for (const trials::Member* member : group.members()) {
      const ServerConfig today = group.config_for(*member, change.today);
      const ServerConfig changed = group.config_for(*member, change.config);
      const Replay forth = replay_of(today, changed, *member);
      // The question's own flags give today, so the undo's command needs none of its settings.
      Replay back = replay_of(changed, today, *member);
      back.command = replay_of(today, today, *member).command;
      apply.add(forth, !group.is_cluster());
      undo.add(back, !group.is_cluster());
      commands.push_back(forth.command);
    }
    return commands;
  }

  Replayed apply;
  Replayed undo;
};

Json action_json(const std::string& title, const gate::Procedure& procedure, const Replayed& replay,
                 const Sentences& notes) {
  Json json = fields({{"title", title},
                      {"set", replay.set},
                      {"flags", replay.flags},
                      {"command", or_null(replay.command)},
                      {"notes", texts_of(notes)}});
  json.update(procedure_json(procedure));
  return json;
}

Json both_ways_json(const std::string& title, const gate::Approval& approval,
                    const BothWays& replay, const Sentences& notes) {
  Json json = action_json(title, approval.apply, replay.apply, notes);
  json["undo"] = action_json("Undo: " + title, approval.undo, replay.undo, {});
  return json;
}

Json losers_json(const trials::Outcome& today, const trials::Outcome& after) {
  Json losers = Json::array();
  for (const TableRise& rise : rising_tables(today, after)) {
    if (!rise.is_loser) continue;
    losers.push_back(fields({{"name", rise.name},
                             {"storage_reads_before", rise.before},
                             {"storage_reads_after", rise.after}}));
  }
  return losers;
}

Json change_json(const search::Change& change, const Advised& advised) {
  const trials::Outcome& today = advised.advice.today.value();
  const std::string title = join(change.titles, "; ");
  BothWays replay;
  uint64_t most_memory = 0;
  Json groups = Json::array();
  std::map<std::string, std::string> commands;
  for (size_t place = 0; place < change.groups.size(); ++place) {
    const std::optional<search::Recommendation>& own = change.groups[place];
    if (!own) continue;
    const trials::Replays& group = advised.groups[place].replays;
    const uint64_t memory = change.needs_memory ? extra_memory(*own) : 0;
    most_memory = std::max(most_memory, memory);
    replay.add(*own, group);
    BothWays own_replay;
    const std::vector<std::string> own_commands = own_replay.add(*own, group);
    for (size_t i = 0; i < own_commands.size(); ++i)
      commands[group.members()[i]->name()] = own_commands[i];
    groups.push_back(fields({{"servers", names_of(group)}, {"extra_memory_bytes", memory}}));
    groups.back().update(both_ways_json(title, own->approval, own_replay, {}));
  }
  // Settings of one group would be wrong on another, so only what-ifs of tables are common.
  for (Replayed* way : {&replay.apply, &replay.undo}) {
    if (change.groups.size() == 1) continue;
    std::erase_if(way->set, [](const std::string& pair) { return !is_table_key(pair); });
    way->flags.clear();
  }
  Json json =
      both_ways_json(title, approval_of(change, advised), replay, notes_on(change, advised));
  json.update(saving_json(change.saving));
  json.update(fields({{"needs_memory", change.needs_memory},
                      {"extra_memory_bytes", most_memory},
                      {"storage_reads", change.outcome.storage_reads},
                      {"storage_reads_saved_per_second",
                       or_null(today.per_second(today.storage_reads * change.saving.reads))},
                      {"avoidable_reads_saved", change.saving.avoidable_reads},
                      {"storage_bytes_saved", change.saving.bytes},
                      {"storage_time_saved", or_null(change.saving.time)},
                      {"restart", restart_json(change.restart)},
                      {"held_out_saving", change.saving.held_out},
                      {"losers", losers_json(today, change.outcome)},
                      {"worse_hours", worse_hours_json(today, change.outcome)},
                      {"timeline", timeline_json(change.outcome)}}));
  if (!advised.cluster.has_names()) return json;
  json["groups"] = std::move(groups);
  for (Json& server : json["servers"] = servers_json(&today, change.outcome)) {
    const auto command = commands.find(server["name"]);
    server["command"] = command == commands.end() ? Json() : Json(command->second);
  }
  return json;
}

Json unproven_json(const Advised& advised) {
  Json all = Json::array();
  for (const search::Unproven& change : advised.advice.unproven) {
    all.push_back(fields(
        {{"title", change.title},
         {"needs_memory", change.needs_memory},
         {"longer_capture", capture_json(change.times_longer, advised.groups.front().replays)}}));
    all.back().update(saving_json(change.saving));
  }
  return all;
}

// A change that is not proven is rejected too, and a reader of that list wants its range.
Json rejected_with_ranges(const Advised& advised) {
  Json rejected = rejected_json(advised.advice.rejected);
  for (const Json& unproven : unproven_json(advised)) {
    for (Json& one : rejected) {
      if (one["title"] == unproven["title"]) one.update(unproven);
    }
  }
  return rejected;
}

}  // namespace

Json advice_json(const Advised& advised, const Decision& decision) {
  const auto& [advice, cluster, groups] = advised;
  const std::optional<trials::Outcome>& today = advice.today;
  const Today& first = groups.front();
  Json changes = Json::array();
  for (const search::Change& change : advice.changes)
    changes.push_back(change_json(change, advised));
  const std::optional<bool> agrees = today ? search::agrees_with_observed(*today) : std::nullopt;
  const bool is_short = advice.verdict == search::Advice::Verdict::capture_longer;
  Json json = fields(
      {{"schema", result_schema},
       {"verdict", advice_verdicts[static_cast<size_t>(advice.verdict)]},
       {"today", !today              ? Json()
                 : groups.size() > 1 ? figures_json(*today)
                                     : today_json(first.config, first.replays)},
       {"timeline", today ? timeline_json(*today) : Json()},
       {"observed_hit_ratio", agrees ? Json(today->observed_hits / today->observed_reads) : Json()},
       {"agrees_with_observed", or_null(agrees)},
       {"changes", std::move(changes)},
       {"together", advice.together ? change_json(*advice.together, advised) : Json()},
       {"unproven", unproven_json(advised)},
       {"rejected", rejected_with_ranges(advised)},
       {"longer_capture", is_short ? capture_json(advice.times_longer, first.replays) : Json()},
       {"enough_bytes", or_null(advice.enough_bytes)}});
  std::vector<RunResult> runs;
  if (today && cluster.has_names()) {
    json["servers"] = loads_json(cluster, *today);
    for (const auto& [config, replays] : groups) {
      json["groups"].push_back(
          fields({{"servers", names_of(replays)}, {"today", today_json(config, replays)}}));
    }
  } else if (today) {
    runs = {first.replays.whole_result_of(first.config)};
  }
  add_common_fields(json, decision, std::move(runs), cluster);
  return json;
}

}  // namespace bcsim::decision
