// The sets of flags that several commands share, each with the functions that read it.
#pragma once

#include <functional>

#include "sim/cli/command.hpp"
#include "sim/experiment/study.hpp"
#include "sim/output/json.hpp"
#include "sim/output/progress_bar.hpp"

namespace bcsim {

// Which trace, and how to read it.
std::vector<Flag> trace_flags();
// Those, and which caches, how to measure them, and --config.
std::vector<Flag> experiment_flags();

// One for each case of the config; without cases, one. Refuses outputs that would replace their
// inputs.
std::vector<Experiment> read_experiments(const Arguments& arguments);
// For commands that take no cases.
Experiment read_experiment(const Arguments& arguments);
TraceOptions read_trace_flags(const Arguments& arguments);

// Says on standard error what the site file builds, if there is one.
void print_starting_point(const StartingPoint& start);

// Opens the experiment, and gives it to `question` while a progress bar shows.
template <class Question>
auto ask(const Experiment& experiment, Study::Needs needs, Question&& question) {
  ProgressBar bar;
  Study study(experiment, needs, bar.listener());
  bar.wipe();
  print_starting_point(study.grid.start());
  return question(study);
}

// --json and -o.
std::vector<Flag> output_flags();
// With no flag for it, the extension of -o decides.
bool wants_output(const Arguments& arguments, const std::string& format);
// Writes JSON or CSV if that is wanted and else the text, to -o or standard output.
void write_output(const Arguments& arguments, const std::function<Json()>& json,
                  const std::function<std::string()>& text);

// If so, write_output() does not ask for the JSON.
bool wants_only_text(const Arguments& arguments);

}  // namespace bcsim
