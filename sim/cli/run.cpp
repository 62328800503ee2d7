#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/cases.hpp"
#include "sim/output/csv.hpp"
#include "sim/output/progress_bar.hpp"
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

std::string run_text(const std::vector<CaseResults>& cases, bool named,
                     const Arguments& arguments) {
  const auto json = [&] { return named ? json_of(cases) : json_of(cases.front().results); };
  if (wants_output(arguments, "json")) return json_text(json());
  if (wants_output(arguments, "csv")) return csv_text(json(), arguments.text("rows", "runs"));
  if (!named) return run_tables(cases.front().results, arguments);
  std::string text = cases_text(cases);
  if (!arguments.flag("details")) return text;
  for (const auto& [name, results] : cases)
    text += fmt::format("\n== {}\n{}", printable(name, page_width), run_tables(results, arguments));
  return text;
}

ExitCode execute_run(Arguments& arguments) {
  const std::vector<NamedExperiment> experiments = read_cases(arguments);
  if (!wants_output(arguments, "csv") && arguments.has("rows"))
    fail("--rows chooses a CSV table; add --csv");
  // Opened first, so that a bad path does not cost a long replay.
  OutputFile output(arguments.text("output"));
  std::vector<CaseResults> cases;
  for (const NamedExperiment& named : experiments) {
    const auto run = [&] { return run_experiment(named.experiment, ProgressBar().listener()); };
    cases.push_back({named.name.value_or(""), named.name ? at_place(*named.name, run) : run()});
    print_warnings(cases.back().results.warnings);
  }
  output.write(run_text(cases, experiments.front().name.has_value(), arguments));
  output.commit();
  return exit_done;
}

}  // namespace

Command run_command() {
  return {
      "run",
      "Replay a trace through caches, and compare them",
      {trace_flags(),
       cache_flags(),
       replay_flags(),
       output_flags(),
       {{"csv", "", "Write CSV instead of tables"},
        {"rows", "TABLE", fmt::format("What a CSV row is: {}", csv_tables)},
        {"details", "", "Add each run's groups, size classes and windows to the tables"}}},
      "  bcsim run trace.csv.zst --policy lru-block,slab,bucket --size 64MiB,1GiB\n"
      "  bcsim run trace.csv --policy combined --l1-size 2g --size 16g --hbase 2.4,2.6 --timed\n"
      "  bcsim run trace.csv --policy bucket --size 10% --set hbase.bucketcache.minfactor=0.9 "
      "--json\n"
      "  bcsim run trace.csv --hbase-site hbase-site.xml --heap 32g\n"
      "  bcsim run --config configs/compare.json",
      execute_run};
}

}  // namespace bcsim
