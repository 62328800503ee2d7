#pragma once

#include "sim/experiment/grid.hpp"

namespace bcsim {

// The runs of a grid that has no sizes: two sizes for each doubling, from about 1% of the
// footprint to beyond it. Sizes below a policy's minimum are left out, which `notes` is told.
std::vector<Run> runs_over_default_range(const Grid& grid, const TraceSummary& trace,
                                         std::vector<std::string>& notes);

}  // namespace bcsim
