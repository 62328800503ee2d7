#include "sim/analysis/curve.hpp"

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/csv.hpp"
#include "sim/output/curve_table.hpp"
#include "sim/output/progress_bar.hpp"

namespace bcsim {
namespace {

double parse_sample_rate(std::string_view text) {
  const double rate = parse_share(text);
  if (rate <= 0 || rate > 1) fail("'{}' must be above 0 and at most 1, such as 0.01 or 1%", text);
  return rate;
}

std::string curve_output(const Results& curves, const Arguments& arguments) {
  if (wants_output(arguments, "json")) return json_text(json_of(curves, point_json));
  if (wants_output(arguments, "csv")) return csv_text(json_of(curves, point_json), "runs");
  return curve_text(curves);
}

ExitCode execute_curve(Arguments& arguments) {
  Experiment experiment = read_experiment(arguments);
  if (experiment.policies.empty()) experiment.policies = {"lru"};
  const Sampling sampling{arguments.parse("sample", parse_sample_rate).value_or(1),
                          arguments.parse("seed", parse_count).value_or(0)};
  if (arguments.has("seed") && !arguments.has("sample"))
    fail("--seed picks a sample; add --sample");
  OutputFile output(arguments.text("output"));
  const Results curves = trace_curves(experiment, sampling, ProgressBar().listener());
  print_warnings(curves.warnings);
  output.write(curve_output(curves, arguments));
  output.commit();
  return exit_done;
}

}  // namespace

Command curve_command() {
  std::vector<Flag> measuring = replay_flags();
  std::erase_if(measuring, [](const Flag& flag) {
    return flag.name == "window" || flag.name == "runs-per-pass";
  });
  return {"curve",
          "Hit ratio against size: by default for lru, over a range that suits the trace",
          {trace_flags(),
           cache_flags(),
           {{"sample", "RATE", "Estimate from this share of the blocks, such as 0.01 or 1%"},
            {"seed", "N", "Pick another sample (0)"}},
           measuring,
           output_flags(),
           {{"csv", "", "Write CSV instead of a table"}}},
          "  bcsim curve trace.csv.zst --policy lru-block,bucket,s3fifo,pfoo-l\n"
          "  bcsim curve trace.csv.zst --policy lru,bucket --size 1g,4g,16g,64g --sample 1% --json",
          execute_curve};
}

}  // namespace bcsim
