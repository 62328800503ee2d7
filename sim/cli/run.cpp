#include <nlohmann/json.hpp>

#include "sim/cli/commands.hpp"
#include "sim/cli/dry_run.hpp"
#include "sim/cli/flags.hpp"
#include "sim/experiment/server_warnings.hpp"
#include "sim/output/cases.hpp"
#include "sim/output/csv.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/summary.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

std::string run_tables(const Results& results, const Arguments& arguments) {
  std::string text = summary_text(results);
  if (arguments.flag("details")) {
    const RunLabels labels(results.runs);
    for (size_t i = 0; i < results.runs.size(); ++i) {
      if (results.runs[i].method == Method::bound) continue;
      text += fmt::format("\nDetails of {} at {}\n{}", labels.caches[i], labels.sizes[i],
                          details_text(results.runs[i]));
    }
  }
  return text;
}

std::string run_text(const std::vector<CaseResults>& cases, const Arguments& arguments) {
  std::string text = cases_text(cases);
  if (!arguments.flag("details")) return text;
  for (const auto& [name, results] : cases)
    text += fmt::format("\n== {}\n{}", printable(name, page_width), run_tables(results, arguments));
  return text;
}

Results replay_all(Study& study) {
  Results results = study.evaluator.evaluate(study.grid.runs());
  results.warn(study.grid.warnings());
  results.warn(memstore_warnings(results.trace, study.grid.start()));
  results.warn(server_warnings(results, study.grid.start(), study.grid.is_the_servers_own()));
  return results;
}

ExitCode execute_run(Arguments& arguments) {
  const std::vector<Experiment> experiments = read_experiments(arguments);
  if (!wants_output(arguments, "csv") && arguments.has("rows"))
    fail("--rows chooses a CSV table; add --csv");
  require_csv_table(arguments.text("rows", "runs"));
  if (arguments.flag("dry-run")) {
    print_dry_run(experiments, arguments);
    return exit_done;
  }
  std::vector<CaseResults> cases;
  for (const Experiment& experiment : experiments) {
    const std::optional<std::string>& name = experiment.case_name;
    const auto run = [&] { return ask(experiment, {}, replay_all); };
    cases.push_back({name.value_or(""), name ? at_place(*name, run) : run()});
    print_warnings(cases.back().results.warnings);
  }
  const bool has_cases = experiments.front().case_name.has_value();
  const Results& only = cases.front().results;
  write_output(
      arguments, [&] { return has_cases ? json_of(cases) : json_of(only); },
      [&] { return has_cases ? run_text(cases, arguments) : run_tables(only, arguments); });
  return exit_done;
}

}  // namespace

Command run_command() {
  return {
      "run",
      "Replay a trace through caches, and compare them",
      {experiment_flags(),
       output_flags(),
       {{"csv", "", "Write CSV instead of tables"},
        {"rows", "TABLE", fmt::format("What a CSV row is: {}", csv_tables)},
        {"details", "", "Add each run's groups, size classes and windows to the tables"},
        {"dry-run", "", "Only list the runs, and the files that they would read"}}},
      "  bcsim run trace.csv.zst --policy lru-block,slab,bucket --size 64MiB,1GiB\n"
      "  bcsim run trace.csv --policy combined --l1-size 2g --size 16g --hbase 2.4,2.6 --timed\n"
      "  bcsim run trace.csv --policy bucket --size 10% --set hbase.bucketcache.minfactor=0.9 "
      "--json\n"
      "  bcsim run trace.csv --hbase-site hbase-site.xml --heap 32g\n"
      "  bcsim run --config configs/compare.json",
      execute_run};
}

}  // namespace bcsim
