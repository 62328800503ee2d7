#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"

namespace bcsim {
namespace {

ExitCode execute_plan(Arguments& arguments) {
  const std::optional<Target> target = arguments.parse("target", Target::parse);
  if (!target) fail("no target; give --target, such as 0.9 or 500/s");
  const Experiment experiment = read_experiment(arguments);
  const Rerun rerun = rerun_of(experiment, arguments);
  const Plan plan = ask(experiment, {.repeated_passes = true}, [&](Study& study) {
    Search search(study);
    const std::vector<Run> caches = caches_to_plan(search);
    check_write_site(search, caches, arguments);
    return plan_capacity(search, caches, *target);
  });
  print_warnings(plan.warnings);
  if (plan.best() != nullptr) deliver_advice(*plan.best(), experiment, arguments);
  write_output(
      arguments, [&] { return plan_json(plan, rerun); }, [&] { return plan_text(plan, rerun); });
  if (plan.best() != nullptr) return exit_done;
  fmt::print(stderr, "bcsim: no size gives {}\n", target->describe());
  return exit_not_met;
}

}  // namespace

Command plan_command() {
  return {"plan",
          "Find the smallest cache that reaches a target, and its hbase-site.xml",
          {{{"target", "GOAL", "A hit ratio (0.9 or 90%), or storage reads a second (500/s)"}},
           advice_flags("The largest to consider; by default there is no limit"),
           output_flags()},
          "  bcsim plan trace.csv.zst --policy lru-block,bucket --target 0.9 --warmup 20%\n"
          "  bcsim plan trace.csv.zst --hbase-site hbase-site.xml --heap 32g --target 500/s",
          execute_plan};
}

}  // namespace bcsim
