#pragma once

#include "sim/metrics/result.hpp"

namespace bcsim {

// What a reader of these results must know before trusting them.
std::vector<std::string> run_warnings(const Results& results);

}  // namespace bcsim
