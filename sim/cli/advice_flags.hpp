// What `plan` and `tune` share.
#pragma once

#include "sim/cli/command.hpp"
#include "sim/output/advice.hpp"

namespace bcsim {

// cache_flags(), with what --size means to this command.
std::vector<Flag> advice_flags(const std::string& size_help);

Rerun read_rerun(const Arguments& arguments);

// Writes the file of --write-site, if that is given, and warns if --heap was too small.
void deliver_advice(const Advice& advice, const Experiment& experiment, const Arguments& arguments);

}  // namespace bcsim
