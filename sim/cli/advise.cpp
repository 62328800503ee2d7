#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/cluster_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/decision/advice.hpp"
#include "sim/decision/servers.hpp"
#include "sim/levers/registry.hpp"

namespace bcsim {
namespace {

Run todays_cache(const trials::Member& member) {
  if (!member.grid().start().server && member.experiment().policies.empty()) {
    fail(
        "this trace does not say which cache the server has; give --hbase-site and --heap, or "
        "--policy and --size");
  }
  const std::vector<Run> runs = member.grid().unshrunk_runs(member.grid().capacities());
  if (runs.size() > 1)
    fail("advise starts from the one cache that you have today, and these flags give {}",
         runs.size());
  if (runs.front().is_bound() || runs.front().about().foresees)
    fail("{} looks ahead in the trace, so no server has it", runs.front().about().name);
  return runs.front();
}

// Sizes that flags give hold to the byte, where HBase's floats would move them a little.
ServerConfig todays_config(const Run& cache, const trials::Replays& replays) {
  if (replays.first().grid().is_the_servers_own()) return replays.configs().server();
  ServerConfig config = replays.configs().described(cache);
  const CacheShape shape{cache.policy, cache.capacity, cache.l1_capacity};
  if (shape_of(config) != shape) config.stated = shape;
  return config;
}

// A cache that cannot shrink to the sample has its verdict. Any other refusal is an error.
levers::Candidates candidates_for(const search::Search& search, const trials::Replays& replays) {
  const ServerConfig& today = search.today();
  const auto can_shrink = [&](const trials::Member* member) {
    return bool{member->run_of(replays.config_for(*member, today))};
  };
  if (!std::ranges::all_of(replays.members(), can_shrink)) return {};
  const Run run = *run_of(today);
  return levers::all_candidates({today, run, replays.census(), *search.outcome_today()});
}

ExitCode execute_advise(Arguments& arguments) {
  const Experiment experiment = read_experiment(arguments);
  ProgressBar bar;
  const auto cluster = open_cluster(experiment, arguments,
                                    WhatIfNeeds{.scans = true, .files = true, .ranges = true}, bar);
  std::deque<trials::ServerTrials> trials;
  std::deque<search::Search> searches;
  std::vector<search::Group> groups;
  std::vector<decision::Today> todays;
  bool is_captured_cache = !experiment.site_file;
  for (trials::Replays& replays : cluster->groups) {
    const ServerConfig today = todays_config(todays_cache(replays.first()), replays);
    search::Search& search = searches.emplace_back(
        today, replays.census(), trials.emplace_back(replays, today), gate::Scope::difference);
    groups.push_back({search, candidates_for(search, replays), decision::label_of(replays)});
    todays.push_back({today, replays});
    is_captured_cache &= replays.first().grid().is_the_servers_own();
  }
  const search::Advice advice = search::advise(groups, is_captured_cache);
  const decision::Advised advised{advice, *cluster, todays};
  const decision::Decision words = word_advice(advised);
  const Json json = wants_only_text(arguments) ? Json() : advice_json(advised, words);
  bar.wipe();
  write_decision(words, json, arguments);
  return report_left_out(*cluster) ? exit_not_met : exit_done;
}

}  // namespace

Command advise_command() {
  return {
      "advise",
      "Find the few changes that would save a server, or a cluster, the most reads from storage",
      {experiment_flags(), cluster_flags(), decision_flags()},
      "  bcsim advise capture/\n"
      "  bcsim advise --cluster captures/* -o advice.html\n"
      "  bcsim advise trace.csv.zst --hbase-site hbase-site.xml --heap 32g --hbase 2.5.11",
      execute_advise};
}

}  // namespace bcsim
