#pragma once

#include "sim/cli/command.hpp"
#include "sim/engine/experiment.hpp"

namespace bcsim {

// Fills in from --hbase-site what the other flags leave open, and says what it derived.
void apply_site(const Arguments& arguments, Experiment& experiment);

}  // namespace bcsim
