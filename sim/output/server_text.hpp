#pragma once

#include "sim/experiment/starting_point.hpp"

namespace bcsim {

// Which cache the site file builds, and which keys decided that. Empty without a file.
std::string starting_point_text(const StartingPoint& start);

}  // namespace bcsim
