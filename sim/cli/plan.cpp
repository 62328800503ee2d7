#include "sim/decision/plan.hpp"

#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"

namespace bcsim {
namespace {

// The size that a site file gives is the one in question, and no limit.
std::vector<Run> caches_to_plan(const Study& study, const trials::Census& census) {
  if (study.experiment.sizes.size() > 1) fail("plan takes one --size, the largest to consider");
  return study.grid.unshrunk_runs(study.experiment.sizes.empty()
                                      ? std::vector{search::size_for_everything(census)}
                                      : study.grid.capacities());
}

search::AtSize sizes_of(const Run& cache, const trials::Replays& replays) {
  const trials::Wanted wanted = wanted_cache(cache, replays);
  return [wanted](uint64_t size) {
    return wanted.at({wanted.shape.policy, size, wanted.shape.l1_capacity});
  };
}

struct PlanAnswer {
  decision::Decision words;
  Json json;
  search::CachePlan best;
};

PlanAnswer decide_on_plan(Study& study, const search::Target& target, const Arguments& arguments) {
  trials::Replays replays(study, std::nullopt);
  const std::vector<Run> caches = caches_to_plan(study, replays.census());
  check_write_site(caches, arguments);
  target.require_tables(replays.trace());

  // One pass takes today and the largest of each, so that an automatic warm-up suits them all.
  std::vector<search::AtSize> at_sizes;
  std::vector<ServerConfig> largest;
  largest.reserve(caches.size());
  for (const Run& cache : caches)
    largest.push_back(*at_sizes.emplace_back(sizes_of(cache, replays))(cache.capacity));
  std::vector<ServerConfig> first = largest;
  const Expected<ServerConfig> own = replays.configs().own_cache();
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
  const decision::Decision words = word_plan(planned);
  return {words, plan_json(planned, words), search::best_of(plans)};
}

ExitCode execute_plan(Arguments& arguments) {
  const search::Target target = read_target(arguments);
  if (target.empty()) fail("no target; give --target, such as 0.9, 500/s or TABLE=0.9");
  const auto [words, json, best] =
      ask(read_experiment(arguments), {.repeated_passes = true},
          [&](Study& study) { return decide_on_plan(study, target, arguments); });
  if (best.recommended) write_site(*best.recommended, arguments);
  write_decision(words, json, arguments);
  if (best.recommended) return exit_done;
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
         Flag::Kind::repeated}},
       advice_flags("The largest to consider; by default there is no limit"),
       decision_flags()},
      "  bcsim plan trace.csv.zst --policy lru-block,bucket --target 0.9 --warmup auto\n"
      "  bcsim plan trace.csv.zst --hbase-site hbase-site.xml --heap 32g --target 500/s",
      execute_plan};
}

}  // namespace bcsim
