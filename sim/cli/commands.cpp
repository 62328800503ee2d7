#include "sim/cli/commands.hpp"

namespace bcsim {

std::vector<Command> all_commands() {
  return {
      advise_command(),  verify_command(),   run_command(),      curve_command(),
      plan_command(),    tune_command(),     check_command(),    inspect_command(),
      convert_command(), generate_command(), policies_command(), trials_command(),
  };
}

}  // namespace bcsim
