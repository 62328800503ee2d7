#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/progress_bar.hpp"

namespace bcsim {
namespace {

ExitCode execute_tune(Arguments& arguments) {
  const uint64_t replays =
      arguments.parse("replays", within(parse_count, 1, 1e6)).value_or(usual_tuning_replays);
  const Experiment experiment = read_experiment(arguments);
  const Rerun rerun = read_rerun(arguments);
  const Tuning tuning = tune_caches(experiment, replays, ProgressBar().listener());
  print_warnings(tuning.warnings);
  deliver_advice(tuning.best().advice(), experiment, arguments);
  write_output(
      arguments, [&] { return tuning_json(tuning, rerun); },
      [&] { return tuning_text(tuning, rerun); });
  return exit_done;
}

}  // namespace

Command tune_command() {
  return {"tune",
          "Find the best settings for a cache of fixed memory, and their hbase-site.xml",
          {trace_flags(),
           advice_flags("One size, with a unit. With two tiers, their sum stays fixed"),
           {{"replays", "N",
             fmt::format("The most that the search may take for each cache ({})",
                         usual_tuning_replays)}},
           replay_flags(),
           output_flags()},
          "  bcsim tune trace.csv.zst --policy bucket --size 16GiB\n"
          "  bcsim tune trace.csv.zst --hbase-site hbase-site.xml --heap 32g --write-site new.xml",
          execute_tune};
}

}  // namespace bcsim
