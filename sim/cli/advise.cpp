#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/decision/advice.hpp"
#include "sim/levers/registry.hpp"

namespace bcsim {
namespace {

Run todays_cache(const Study& study) {
  if (!study.grid.start().server && study.experiment.policies.empty()) {
    fail(
        "this trace does not say which cache the server has; give --hbase-site and --heap, or "
        "--policy and --size");
  }
  const std::vector<Run> runs = study.grid.unshrunk_runs(study.grid.capacities());
  if (runs.size() > 1)
    fail("advise starts from the one cache that you have today, and these flags give {}",
         runs.size());
  if (runs.front().is_bound() || runs.front().about().foresees)
    fail("{} looks ahead in the trace, so no server has it", runs.front().about().name);
  return runs.front();
}

// Sizes that flags give hold to the byte, where HBase's floats would move them a little.
ServerConfig todays_config(const Run& cache, const trials::Replays& replays) {
  if (replays.study().grid.is_the_servers_own()) return replays.configs().server();
  ServerConfig config = replays.configs().described(cache);
  const CacheShape shape{cache.policy, cache.capacity, cache.l1_capacity};
  if (shape_of(config) != shape) config.stated = shape;
  return config;
}

std::pair<decision::Decision, Json> decide_on_advice(Study& study) {
  const Run cache = todays_cache(study);
  trials::Replays replays(study, WhatIfNeeds{.scans = true, .files = true});
  const ServerConfig today = todays_config(cache, replays);
  trials::ServerTrials trials(replays, today);
  search::Search search(today, replays.census(), trials, gate::Scope::difference);
  // A cache that cannot shrink to the sample has its verdict. Any other refusal is an error.
  levers::Candidates candidates;
  if (replays.run_of(today)) {
    const Run run = *run_of(today);
    candidates = levers::all_candidates({today, run, replays.census(), *search.outcome_today()});
  }
  const bool is_captured_cache = study.grid.is_the_servers_own() && !study.experiment.site_file;
  const search::Advice advice = search::advise(search, candidates, is_captured_cache);
  const decision::Advised advised{search, advice, replays};
  const decision::Decision words = word_advice(advised);
  return {words, advice_json(advised, words)};
}

ExitCode execute_advise(Arguments& arguments) {
  const auto [words, json] =
      ask(read_experiment(arguments), {.repeated_passes = true}, decide_on_advice);
  write_decision(words, json, arguments);
  return exit_done;
}

}  // namespace

Command advise_command() {
  return {"advise",
          "Find the few changes that would save a server the most reads from storage",
          {experiment_flags(), decision_flags()},
          "  bcsim advise capture/\n"
          "  bcsim advise capture/ -o advice.html\n"
          "  bcsim advise trace.csv.zst --hbase-site hbase-site.xml --heap 32g --hbase 2.5.11",
          execute_advise};
}

}  // namespace bcsim
