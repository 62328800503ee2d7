#pragma once

#include "sim/metrics/result.hpp"

namespace bcsim {

// Reads from storage, in all and by table. Empty where the misses say the same: when no run has a
// what-if or a prefetch.
std::string storage_text(const std::vector<RunResult>& runs);

}  // namespace bcsim
