#pragma once

#include "sim/trials/census.hpp"

namespace bcsim::trials {

// The families of all these servers, with counts for whole servers. What sizes one server, such as
// a footprint, is the largest. Adds a warning for a family whose attributes differ between them.
Census census_of(const std::vector<const Census*>& servers, std::vector<std::string>& warnings);

}  // namespace bcsim::trials
