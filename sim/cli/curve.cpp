#include <nlohmann/json.hpp>

#include "sim/analysis/default_range.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/experiment/options.hpp"
#include "sim/experiment/server_warnings.hpp"
#include "sim/output/curve_table.hpp"

namespace bcsim {
namespace {

Results trace_curves(Study& study, const Query& query) {
  std::vector<std::string> notes;
  // One size, the captured server's own, would make no curve.
  const bool is_sized = !study.experiment.sizes.empty() || study.experiment.site_file;
  const std::vector<Run> runs =
      study.grid.capacities().empty() || !is_sized
          ? runs_over_default_range(study.grid, study.evaluator.first_pass().trace, notes)
          : study.grid.runs();
  Results curves = study.evaluator.evaluate(runs, query);
  curves.warn(notes);
  curves.warn(study.grid.warnings());
  curves.warn(memstore_warnings(curves.trace, study.grid.start()));
  return curves;
}

ExitCode execute_curve(Arguments& arguments) {
  const Experiment experiment = read_experiment(arguments);
  const Query query{.figures = Query::Figures::hits,
                    .sample_rate = arguments.parse("sample", parse_sample_rate).value_or(1),
                    .seed = arguments.parse("seed", parse_count).value_or(0)};
  if (arguments.has("seed") && !arguments.has("sample"))
    fail("--seed picks a sample; add --sample");
  if (query.sample_rate < 1 && experiment.measuring.timed)
    fail("--sample cannot shrink storage and writer queues; give --sample or --timed, not both");
  const Results curves =
      ask(experiment, {.repeated_passes = true, .usual_policy = &find_policy("lru")},
          [&](Study& study) { return trace_curves(study, query); });
  print_warnings(curves.warnings);
  write_output(
      arguments, [&] { return json_of(curves, point_json); }, [&] { return curve_text(curves); });
  return exit_done;
}

}  // namespace

Command curve_command() {
  std::vector<Flag> flags = experiment_flags();
  std::erase_if(flags, [](const Flag& flag) { return flag.name == "window"; });
  return {"curve",
          "Hit ratio against size: by default for lru, over a range that suits the trace",
          {flags,
           {{"sample", "RATE", "Estimate from this share of the blocks, such as 0.01 or 1%"},
            {"seed", "N", "Pick another sample (0)"}},
           output_flags(),
           {{"csv", "", "Write CSV instead of a table"}}},
          "  bcsim curve trace.csv.zst --policy lru-block,bucket,s3fifo,pfoo-l\n"
          "  bcsim curve trace.csv.zst --policy lru,bucket --size 1g,4g,16g,64g --sample 1% --json",
          execute_curve};
}

}  // namespace bcsim
