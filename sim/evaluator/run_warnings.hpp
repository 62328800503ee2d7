#pragma once

#include "sim/engine/run.hpp"

namespace bcsim {

// What a reader of these results must know before trusting them.
std::vector<std::string> run_warnings(const Results& results);

// Of what a what-if that turns prefetch on leaves out.
std::vector<std::string> prefetch_warnings(const Run& run);

}  // namespace bcsim
