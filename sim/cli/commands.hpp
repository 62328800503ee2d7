#pragma once

#include <vector>

#include "sim/cli/command.hpp"

namespace bcsim {

Command advise_command();
Command run_command();
Command plan_command();
Command trials_command();
Command tune_command();
Command verify_command();
Command convert_command();
Command generate_command();
Command curve_command();
Command inspect_command();
Command check_command();
Command policies_command();

// In the order that --help lists them.
std::vector<Command> all_commands();

}  // namespace bcsim
