#pragma once

#include "sim/experiment/experiment.hpp"

namespace bcsim {

// This versions experiment files, which configs/schema.json specifies.
inline constexpr int config_schema = 1;

// The experiment that the JSON at `path` describes, or one for each of its cases. The command line
// wins over a case, and a case over the rest of the file.
std::vector<Experiment> read_config(const std::string& path, const Source& command_line);

}  // namespace bcsim
