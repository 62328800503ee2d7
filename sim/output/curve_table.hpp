#pragma once

#include <string>

#include "sim/metrics/result.hpp"

namespace bcsim {

// Hit ratios, with a row for each size and a column for each cache.
std::string curve_text(const Results& results);

}  // namespace bcsim
