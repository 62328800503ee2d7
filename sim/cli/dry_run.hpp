#pragma once

#include "sim/cli/command.hpp"
#include "sim/experiment/experiment.hpp"

namespace bcsim {

// Prints the runs that these experiments resolve to, and the files that they read. It writes no
// file, and leaves a trace that comes through a pipe unread.
void print_dry_run(const std::vector<Experiment>& experiments, const Arguments& arguments);

}  // namespace bcsim
