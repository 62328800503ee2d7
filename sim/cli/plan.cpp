#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"

namespace bcsim {
namespace {

ExitCode execute_plan(Arguments& arguments) {
  const Target target = read_target(arguments);
  if (target.empty()) fail("no target; give --target, such as 0.9, 500/s or TABLE=0.9");
  const Experiment experiment = read_experiment(arguments);
  Rerun rerun;
  const Plan plan = ask(experiment, {.repeated_passes = true}, [&](Study& study) {
    rerun = rerun_of(study, arguments);
    Search search(study);
    const std::vector<Run> caches = caches_to_plan(search);
    check_write_site(search, caches, arguments);
    return plan_capacity(search, caches, target);
  });
  print_warnings(plan.warnings);
  const CachePlan& best = plan.best();
  if (best.smallest) write_site(best.smallest->deployment, arguments);
  write_output(
      arguments, [&] { return plan_json(plan, rerun); }, [&] { return plan_text(plan, rerun); });
  if (best.smallest) return exit_done;
  print_error(
      fmt::format("bcsim: {} {}\n",
                  best.least_hope ? "this trace cannot tell which size gives" : "no size gives",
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
       output_flags()},
      "  bcsim plan trace.csv.zst --policy lru-block,bucket --target 0.9 --warmup auto\n"
      "  bcsim plan trace.csv.zst --hbase-site hbase-site.xml --heap 32g --target 500/s",
      execute_plan};
}

}  // namespace bcsim
