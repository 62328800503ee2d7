#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/counsel_output.hpp"

namespace bcsim {
namespace {

Run todays_cache(const Study& study) {
  if (!study.grid.start().server && study.experiment.policies.empty()) {
    fail(
        "this trace does not say which cache the server has; give --hbase-site and --heap, or "
        "--policy and --size");
  }
  const std::vector<Run> runs = study.grid.runs();
  if (runs.size() > 1)
    fail("advise starts from the one cache that you have today, and these flags give {}",
         runs.size());
  if (runs.front().is_bound() || runs.front().about().foresees)
    fail("{} looks ahead in the trace, so no server has it", runs.front().about().name);
  return runs.front();
}

ExitCode execute_advise(Arguments& arguments) {
  const Experiment experiment = read_experiment(arguments);
  Rerun rerun;
  const Counsel counsel = ask(experiment, {.repeated_passes = true}, [&](Study& study) {
    rerun = rerun_of(study, arguments);
    const Run today = todays_cache(study);
    const Recorded& recorded = study.evaluator.recorded();
    Search search(study);
    return advise(search, today, recorded);
  });
  print_warnings(counsel.warnings);
  write_output(
      arguments, [&] { return counsel_json(counsel, experiment, rerun); },
      [&] { return counsel_text(counsel, experiment, rerun); });
  return exit_done;
}

}  // namespace

Command advise_command() {
  return {"advise",
          "Find the few changes that would save a server the most reads from storage",
          {experiment_flags(), output_flags()},
          "  bcsim advise capture/\n"
          "  bcsim advise capture/ -o advice.html\n"
          "  bcsim advise trace.csv.zst --hbase-site hbase-site.xml --heap 32g --hbase 2.5.11",
          execute_advise};
}

}  // namespace bcsim
