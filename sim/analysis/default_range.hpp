#pragma once

#include <string>
#include <vector>

#include "sim/engine/survey.hpp"

namespace bcsim {

// The runs of an experiment that names no sizes: two sizes for each doubling, from about 1% of the
// footprint to beyond it. Sizes below a policy's minimum are left out, which `notes` is told.
std::vector<RunSpec> plan_default_range(Experiment experiment, const Survey& survey,
                                        std::vector<std::string>& notes);

}  // namespace bcsim
