#pragma once

#include "sim/levers/candidate.hpp"

namespace bcsim::levers {

// Defined in lever.hpp, and instantiated in each lever's source file.
template <class Lever>
Candidates propose(const Context& context);

// Those of every lever, the mildest first.
Candidates all_candidates(const Context& context);

}  // namespace bcsim::levers
