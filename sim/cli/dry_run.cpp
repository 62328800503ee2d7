#include "sim/cli/dry_run.hpp"

#include <algorithm>

#include "common/output_file.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"
#include "traces/io/folders.hpp"

namespace bcsim {
namespace {

std::vector<std::string> trace_files(const Experiment& experiment) {
  std::vector<std::string> files;
  if (experiment.trace.generate) return files;
  for (const std::string& path : experiment.trace.paths) {
    // A folder that cannot be listed is refused when the trace is opened.
    const auto listed = Expected<std::vector<std::string>>::from([&] { return files_of({path}); });
    std::ranges::copy(listed ? *listed : std::vector{path}, std::back_inserter(files));
  }
  return files;
}

Results blank_results(const Grid& grid) {
  Results results{.warnings = grid.warnings()};
  for (const Run& run : grid.runs()) results.runs.push_back(run.blank_result());
  return results;
}

Results resolved_runs(const Experiment& experiment) {
  if (std::ranges::none_of(trace_files(experiment), is_pipe))
    return ask(experiment, {}, [](const Study& study) { return blank_results(study.grid); });
  const bool names_no_cache =
      !experiment.site_file && (experiment.policies.empty() || experiment.sizes.empty());
  if (experiment.has_size_in_percent() || names_no_cache)
    return {.warnings = {"the runs depend on the trace, and a dry run leaves a pipe unread"}};
  const Grid grid(experiment, {});
  print_starting_point(grid.start());
  return blank_results(grid);
}

}  // namespace

void print_dry_run(const std::vector<Experiment>& experiments, const Arguments& arguments) {
  Results all;
  Json runs = Json::array();
  std::vector<std::string> cases;
  std::vector<std::string> inputs;
  for (const Experiment& experiment : experiments) {
    const Results own = resolved_runs(experiment);
    all.warn(own.warnings);
    for (const RunResult& run : own.runs) {
      all.runs.push_back(run);
      cases.push_back(printable(experiment.case_name.value_or(""), 40));
      runs.push_back(experiment.case_name ? fields({{"case", *experiment.case_name}}) : fields({}));
      runs.back().update(identity_json(run));
    }
    for (const auto& files : {trace_files(experiment), experiment.other_inputs}) {
      for (const std::string& file : files) {
        if (std::ranges::find(inputs, file) == inputs.end()) inputs.push_back(file);
      }
    }
  }
  print_warnings(all.warnings);
  if (wants_output(arguments, "json")) {
    return write_file("-", json_text(fields({{"schema", result_schema},
                                             {"dry_run", true},
                                             {"inputs", inputs},
                                             {"warnings", all.warnings},
                                             {"runs", std::move(runs)}})));
  }
  const RunLabels labels(all.runs);
  TextTable table({"case", "policy", "size"}, 3);
  for (size_t i = 0; i < all.runs.size(); ++i)
    table.add({cases[i], labels.caches[i], labels.sizes[i]});
  std::string text = "Would read\n";
  for (const std::string& file : inputs) text += "  " + file + "\n";
  write_file("-", table.empty() ? text : text + "\nWould replay\n" + labels.legend + table.text());
}

}  // namespace bcsim
