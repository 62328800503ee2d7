#include "sim/cli/flags.hpp"

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "common/text.hpp"
#include "sim/cli/output_guard.hpp"
#include "sim/cli/python_part.hpp"
#include "sim/experiment/config.hpp"
#include "sim/experiment/options.hpp"
#include "sim/output/csv.hpp"
#include "sim/output/server_text.hpp"

namespace bcsim {
namespace {

Source source_of(const Arguments& arguments, std::optional<Option::Topic> only = {}) {
  Source source;
  for (const Option& option : all_options()) {
    if (option.topic == only.value_or(option.topic))
      give(source, option, arguments.all(option.flag.name), option.flag.spelling());
  }
  return source;
}

}  // namespace

std::vector<Flag> trace_flags() {
  std::vector<Flag> flags;
  for (const Option& option : all_options()) {
    if (option.topic == Option::Topic::trace) flags.push_back(option.flag);
  }
  return flags;
}

std::vector<Flag> experiment_flags() {
  std::vector<Flag> flags;
  for (const Option& option : all_options()) flags.push_back(option.flag);
  flags.push_back({"config", "FILE", "Read these flags from JSON; the command line overrides it"});
  return flags;
}

std::vector<Experiment> read_experiments(const Arguments& arguments) {
  const Source command_line = source_of(arguments);
  std::vector<Experiment> experiments = arguments.has("config")
                                            ? read_config(arguments.text("config"), command_line)
                                            : std::vector{merge({command_line})};
  for (const Experiment& experiment : experiments) {
    if (!experiment.trace.generate) refuse_overwriting(experiment.trace.paths, arguments);
    refuse_overwriting(experiment.other_inputs, arguments);
  }
  return experiments;
}

Experiment read_experiment(const Arguments& arguments) {
  Experiment experiment = read_experiments(arguments).front();
  if (experiment.case_name)
    fail("{}: only `bcsim run` takes a config with cases", arguments.text("config"));
  return experiment;
}

TraceOptions read_trace_flags(const Arguments& arguments) {
  return merge({source_of(arguments, Option::Topic::trace)}).trace;
}

void print_starting_point(const StartingPoint& start) {
  print_warnings(start.warnings);
  print_message(starting_point_text(start));
}

std::vector<Flag> output_flags() {
  return {{"json", "", "Write JSON instead of tables"},
          {"quiet", "", "Print no notes or warnings on standard error"},
          {"output", "FILE",
           "Write to this file, which appears whole or not at all. A result's .html is its report",
           Flag::Kind::single, 'o'}};
}

bool wants_output(const Arguments& arguments, const std::string& format) {
  if (arguments.flag("json") && arguments.flag("csv")) fail("give --json or --csv, not both");
  if (arguments.flag("json") || arguments.flag("csv")) return arguments.flag(format);
  return arguments.takes(format) && lower_case(arguments.text("output")).ends_with("." + format);
}

bool wants_only_text(const Arguments& arguments) {
  return !wants_output(arguments, "json") && !wants_output(arguments, "csv") &&
         !lower_case(arguments.text("output")).ends_with(".html");
}

void write_output(const Arguments& arguments, const std::function<Json()>& json,
                  const std::function<std::string()>& text) {
  const std::string path = arguments.text("output");
  if (lower_case(path).ends_with(".html") && !arguments.flag("json") && !arguments.flag("csv")) {
    if (const Json result = json(); result.contains("runs") || result.contains("changes")) {
      write_file("-", text());
      return write_page(json_text(result), path);
    }
  }
  if (wants_output(arguments, "json")) return write_json(path, json());
  write_file(path, wants_output(arguments, "csv") ? csv_text(json(), arguments.text("rows", "runs"))
                                                  : text());
}

}  // namespace bcsim
