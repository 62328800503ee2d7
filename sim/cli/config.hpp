#pragma once

#include <string>
#include <vector>

#include "sim/cli/command.hpp"

namespace bcsim {

// Of experiment files. configs/schema.json describes them.
inline constexpr int config_schema = 1;

struct ConfigCase {
  std::string name;
  Arguments arguments;  // the command line's, then the case's own, then the rest of the config
};

// Gives `arguments` each flag of the JSON experiment at `path` that they do not have already, and
// returns its cases, if it has any.
std::vector<ConfigCase> apply_config(const std::string& path, Arguments& arguments);

}  // namespace bcsim
