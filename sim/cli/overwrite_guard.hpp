#pragma once

#include "sim/cli/command.hpp"

namespace bcsim {

// Fails if an output would replace an input, or join a folder that is read as a trace.
void refuse_overwriting_inputs(const Arguments& arguments);

}  // namespace bcsim
