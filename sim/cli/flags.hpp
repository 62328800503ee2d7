// The sets of flags that several commands share, each with the function that reads it.
#pragma once

#include <functional>

#include "sim/cli/command.hpp"
#include "sim/engine/experiment.hpp"
#include "sim/output/json.hpp"

namespace bcsim {

// Which trace, and how to read it.
std::vector<Flag> trace_flags();
TraceOptions read_trace_flags(const Arguments& arguments);

// Which caches: policies, sizes, releases and settings.
std::vector<Flag> cache_flags();
// How to measure: warm-up, windows, time, threads, passes; and --config.
std::vector<Flag> replay_flags();
// Reads all three sets, after filling in from --config whatever the command line leaves open.
Experiment read_experiment(Arguments& arguments);

struct NamedExperiment {
  std::optional<std::string> name;
  Experiment experiment;
};
// The same for each case of the config. Without cases there is one, and it has no name.
std::vector<NamedExperiment> read_cases(Arguments& arguments);

// "0.01" or "1%".
double parse_share(std::string_view text);

// --json and -o.
std::vector<Flag> output_flags();
// With no flag for it, the extension of -o decides.
bool wants_output(const Arguments& arguments, const std::string& format);
// Writes JSON if that is wanted and else the text, to -o or standard output.
void write_output(const Arguments& arguments, const std::function<Json()>& json,
                  const std::function<std::string()>& text);

}  // namespace bcsim
