#pragma once

#include "sim/cli/command.hpp"

namespace bcsim {

// What `--help --json` prints: the command's flags, for programs that pass them on.
void print_help_json(const Command& command);

}  // namespace bcsim
