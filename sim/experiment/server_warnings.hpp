#pragma once

#include "sim/experiment/grid.hpp"

namespace bcsim {

// Where these runs do not square with the server of the site file or the capture: its heap, or the
// hit ratio that it observed. `own` says that they are of the cache that it has today.
std::vector<std::string> server_warnings(const Results& results, const StartingPoint& start,
                                         bool own);

}  // namespace bcsim
