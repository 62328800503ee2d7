#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"

namespace bcsim {
namespace {

ExitCode execute_tune(Arguments& arguments) {
  const uint64_t replays =
      arguments.parse("replays", within(parse_count, 1, 1e6)).value_or(usual_tuning_replays);
  const Target floors = read_target(arguments);
  const Experiment experiment = read_experiment(arguments);
  Rerun rerun;
  const Tuning tuning = ask(experiment, {.repeated_passes = true}, [&](Study& study) {
    if (study.grid.capacities().size() != 1) fail("tune works at fixed memory; give one --size");
    rerun = rerun_of(study, arguments);
    Search search(study);
    const std::vector<Run> caches = study.grid.runs();
    check_write_site(search, caches, arguments);
    return tune_caches(search, caches, floors, replays);
  });
  print_warnings(tuning.warnings);
  write_site(tuning.best().advice().deployment, arguments);
  write_output(
      arguments, [&] { return tuning_json(tuning, rerun); },
      [&] { return tuning_text(tuning, rerun); });
  if (tuning.meets_floors()) return exit_done;
  print_error(fmt::format("bcsim: no settings that were tried give {}\n", floors.describe()));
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
                         usual_tuning_replays)}},
           output_flags()},
          "  bcsim tune trace.csv.zst --policy bucket --size 16GiB\n"
          "  bcsim tune trace.csv.zst --hbase-site hbase-site.xml --heap 32g --write-site new.xml",
          execute_tune};
}

}  // namespace bcsim
