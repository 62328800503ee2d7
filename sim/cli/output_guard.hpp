// Refuses a hopeless or harmful output before any work is spent on it.
#pragma once

#include "sim/cli/command.hpp"

namespace bcsim {

// Fails if an output would replace one of `inputs`, or join a folder that is read as a trace.
void refuse_overwriting(const std::vector<std::string>& inputs, const Arguments& arguments);

// The same for the inputs that the arguments name. Also fails if an output cannot be written, or
// two are one file.
void check_outputs(const Arguments& arguments);

}  // namespace bcsim
