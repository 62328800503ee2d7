#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/cluster_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/decision/tuning.hpp"
#include "sim/levers/registry.hpp"
#include "sim/search/descent.hpp"

namespace bcsim {
namespace {

struct TuningAnswer {
  decision::Decision words;
  Json json;
  search::Recommendation best;
};

TuningAnswer decide_on_tuning(trials::Cluster& lone, const search::Target& floors, uint64_t budget,
                              const Arguments& arguments) {
  trials::Replays& replays = lone.groups.front();
  const Grid& grid = replays.first().grid();
  if (grid.capacities().size() != 1) fail("tune works at fixed memory; give one --size");
  const std::vector<Run> caches = grid.runs();
  check_write_site(caches, arguments);
  floors.require_tables(lone.trace());

  // With no site file or capture to say otherwise, the flags describe the server.
  const ServerConfig& server = replays.configs().server();
  const bool has_server = server.known == ServerConfig::Known::site;
  std::vector<ServerConfig> starts;
  starts.reserve(caches.size());
  for (const Run& cache : caches)
    starts.push_back(has_server ? *wanted_cache(cache, replays).config()
                                : replays.configs().described(cache));
  const std::vector<Expected<trials::Outcome>> outcomes = replays.run(starts, search::final_trial);

  std::vector<search::Tuning> tunings;
  for (size_t i = 0; i < starts.size(); ++i) {
    const ServerConfig& today = has_server ? server : starts[i];
    trials::ServerTrials trials(replays, today);
    search::Search search(today, replays.census(), trials, gate::Scope::whole);
    const Run run = *run_of(starts[i]);
    const levers::Candidates candidates =
        levers::all_candidates({starts[i], run, replays.census(), *outcomes[i]});
    tunings.push_back(search::tune(search, {starts[i], *outcomes[i]}, candidates, floors, budget));
  }
  const decision::Tuned tuned{floors, tunings, site_path(arguments), lone};
  const decision::Decision words = word_tuning(tuned);
  return {words, wants_only_text(arguments) ? Json() : tuning_json(tuned, words),
          search::best_of(tunings, floors).recommended};
}

ExitCode execute_tune(Arguments& arguments) {
  const uint64_t budget = arguments.parse("replays", within(parse_count, 1, 1e6))
                              .value_or(search::usual_tuning_replays);
  const search::Target floors = read_target(arguments);
  ProgressBar bar;
  const auto [words, json, best] =
      decide_on_tuning(*open_cluster(read_experiment(arguments), arguments, std::nullopt, bar),
                       floors, budget, arguments);
  bar.wipe();
  write_site(best, arguments);
  write_decision(words, json, arguments);
  if (floors.margin(best.outcome) >= 0) return exit_done;
  print_error(
      fmt::format("bcsim: no settings that were tried are shown to give {}\n", floors.describe()));
  return exit_not_met;
}

}  // namespace

Command tune_command() {
  return {"tune",
          "Find the best settings for a cache of fixed memory, and their hbase-site.xml",
          {advice_flags("One size, with a unit. With two tiers, their sum stays fixed"),
           {{"target", "FLOOR", "A hit ratio that a table must keep, as TABLE=0.9; may be repeated",
             Flag::Kind::repeated},
            {"replays", "N",
             fmt::format("The most that the search may take for each cache ({})",
                         search::usual_tuning_replays)}},
           decision_flags()},
          "  bcsim tune trace.csv.zst --policy bucket --size 16GiB\n"
          "  bcsim tune trace.csv.zst --hbase-site hbase-site.xml --heap 32g --write-site new.xml",
          execute_tune};
}

}  // namespace bcsim
