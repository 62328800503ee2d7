#pragma once

#include <string>

#include "sim/metrics/result.hpp"

namespace bcsim {

// The tables that compare runs: hit ratio, where the space went, and fairness.
std::string summary_text(const Results& results);

// One run's groups, size classes and windows.
std::string details_text(const RunResult& run);

// Cells that both share.
std::vector<std::string> space_cells(const Space& space, int64_t capacity);
inline const std::vector<std::string> space_columns = {"payload",  "overhead", "internal",
                                                       "stranded", "tail",     "free"};

}  // namespace bcsim
