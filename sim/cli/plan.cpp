#include "sim/decision/plan.hpp"

#include <nlohmann/json.hpp>

#include "common/text.hpp"
#include "sim/cli/advice_flags.hpp"
#include "sim/cli/cluster_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/decision/servers.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim {
namespace {

// The size that a site file gives is the one in question, and no limit.
std::vector<Run> caches_to_plan(const trials::Replays& replays) {
  const std::vector<CacheSize>& sizes = replays.first().experiment().sizes;
  const Grid& grid = replays.first().grid();
  if (sizes.size() > 1) fail("plan takes one --size, the largest to consider");
  return grid.unshrunk_runs(sizes.empty()
                                ? std::vector{search::size_for_everything(replays.census())}
                                : grid.capacities());
}

search::AtSize sizes_of(const Run& cache, const trials::Replays& replays) {
  const trials::Wanted wanted = wanted_cache(cache, replays);
  return [wanted](uint64_t size) {
    return wanted.at({wanted.shape.policy, size, wanted.shape.l1_capacity});
  };
}

decision::Planned plan_for(trials::Replays& replays, const search::Target& target,
                           const Arguments& arguments) {
  const std::vector<Run> caches = caches_to_plan(replays);
  check_write_site(caches, arguments);

  // One pass takes today and the largest of each, so that an automatic warm-up suits them all.
  std::vector<search::AtSize> at_sizes;
  std::vector<ServerConfig> largest;
  largest.reserve(caches.size());
  for (const Run& cache : caches)
    largest.push_back(*at_sizes.emplace_back(sizes_of(cache, replays))(cache.capacity));
  std::vector<ServerConfig> first = largest;
  Expected<ServerConfig> own = replays.configs().own_cache();
  if (own) own = replays.configs().today_beside(*own);
  if (own) first.push_back(*own);
  const std::vector<Expected<trials::Outcome>> outcomes = replays.run(first, search::final_trial);

  const ServerConfig& server = replays.configs().server();
  trials::ServerTrials trials(replays, server);
  search::Search search(server, replays.census(), trials, gate::Scope::whole);
  std::vector<search::CachePlan> plans;
  for (size_t i = 0; i < caches.size(); ++i) {
    // If even the largest is refused, the user must hear why.
    if (!outcomes[i]) throw InputError(outcomes[i].refusal());
    plans.push_back(search::plan(search, at_sizes[i], caches[i].capacity, target));
  }
  decision::Planned planned{target, plans, largest, {}, site_path(arguments), replays};
  if (own && outcomes.back()) planned.today = {*own, *outcomes.back()};
  return planned;
}

// Only the servers that have a table can meet its target.
search::Target target_for(const trials::Replays& replays, search::Target target) {
  if (!replays.is_cluster()) return target;
  target.is_for_each_server = true;
  std::erase_if(target.tables, [&](const auto& table) {
    return std::ranges::none_of(replays.members(), [&](const trials::Member* member) {
      return std::ranges::count(member->trace().tenants, table.first) > 0;
    });
  });
  if (target.empty()) {
    fail("--target: no table with a target is on {}; add a target for all reads",
         decision::label_of(replays));
  }
  return target;
}

Nanos parse_peak(std::string_view text) {
  const Nanos peak = parse_duration(text);
  if (peak < second) fail("'{}' is too short; give a second or more, such as 15min", text);
  return peak;
}

void require_a_peak(const trials::Cluster& cluster, Nanos peak) {
  for (const trials::Member& member : cluster.members) {
    const Nanos time = member.trace().observed_time();
    if (time >= peak) continue;
    fail("--peak: {} {}", join(member.trace().paths, ", "),
         time == 0
             ? "has no times; give --rate"
             : "lasts only " + format_duration(static_cast<double>(time)) + "; capture for longer");
  }
}

// A file may name an engine and leave its size to the plan. Any size then builds the right cache.
void complete_draft(Experiment& experiment) {
  if (!experiment.site_file) return;
  Overrides& properties = experiment.site_file->properties;
  if (!properties.contains(site_key::engine) || properties.contains(site_key::bucket_size) ||
      std::ranges::count(experiment.settings, site_key::bucket_size, &SettingSweep::key) > 0)
    return;
  properties[site_key::bucket_size] = "32";
  experiment.site_file_is_a_draft = true;
}

ExitCode execute_plan(Arguments& arguments) {
  search::Target target = read_target(arguments);
  if (target.empty()) fail("no target; give --target, such as 0.9, 500/s or TABLE=0.9");
  Experiment experiment = read_experiment(arguments);
  complete_draft(experiment);
  experiment.measuring.peak = target.peak = arguments.parse("peak", parse_peak).value_or(0);
  if (target.peak > 0 && !target.hit_ratio && !target.storage_rate)
    fail("--peak is for all reads, and not for a table's; add a --target such as 0.9 or 500/s");
  ProgressBar bar;
  const auto cluster = open_cluster(experiment, arguments, std::nullopt, bar);
  target.require_tables(cluster->trace());
  require_a_peak(*cluster, target.peak);
  for (const auto& [table, hit_ratio] : target.tables) {
    if (cluster->trace().sample_rate < 1 && !cluster->groups.front().census().has_rows_of(table))
      fail("--target: the sample has no block of '{}'; take a larger one", table);
  }
  if (arguments.has("write-site") && cluster->groups.size() > 1) {
    fail("--write-site: the servers have {} set-ups, and each needs its own file; plan them apart",
         cluster->groups.size());
  }
  std::deque<search::Target> targets;
  std::vector<decision::Planned> groups;
  for (trials::Replays& replays : cluster->groups)
    groups.push_back(
        plan_for(replays, targets.emplace_back(target_for(replays, target)), arguments));
  const decision::Decision words = word_plan(groups, *cluster);
  const Json json = wants_only_text(arguments) ? Json() : plan_json(groups, *cluster, words);
  bar.wipe();
  const search::CachePlan& best = deciding_group(groups).best();
  if (best.recommended) write_site(*best.recommended, arguments);
  write_decision(words, json, arguments);
  const bool is_partial = report_left_out(*cluster);
  if (best.recommended) return is_partial ? exit_not_met : exit_done;
  using Verdict = search::CachePlan::Verdict;
  print_error(fmt::format("bcsim: {} {}\n",
                          best.verdict() == Verdict::unknown
                              ? "this trace cannot tell which size gives"
                          : best.verdict() == Verdict::rejected ? "no safe size gives"
                                                                : "no size gives",
                          target.describe()));
  return exit_not_met;
}

}  // namespace

Command plan_command() {
  return {
      "plan",
      "Find the smallest cache that reaches a target, and its hbase-site.xml",
      {{{"target", "GOAL",
         "A hit ratio (0.9 or 90%), storage reads a second (500/s), or TABLE=0.9; may be repeated",
         Flag::Kind::repeated},
        {"peak", "TIME", "Meet the target in the worst stretch of this length, such as 15min"}},
       advice_flags("The largest to consider; by default there is no limit"),
       cluster_flags(),
       decision_flags()},
      "  bcsim plan trace.csv.zst --policy lru-block,bucket --target 0.9 --warmup auto\n"
      "  bcsim plan trace.csv.zst --hbase-site hbase-site.xml --heap 32g --target 500/s\n"
      "  bcsim plan day/ --target 500/s --peak 15min --warmup 1h\n"
      "  bcsim plan --cluster captures/* --target 0.95",
      execute_plan};
}

}  // namespace bcsim
