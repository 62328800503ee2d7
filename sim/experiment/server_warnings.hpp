#pragma once

#include "sim/experiment/grid.hpp"

namespace bcsim {

// Where these runs do not square with the server of the site file or the capture: its heap, or the
// hit ratio that it observed. `own` says that they are of the cache that it has today.
std::vector<std::string> server_warnings(const Results& results, const StartingPoint& start,
                                         bool own);

// Warns if the flags or the site file would make the MemStore flush otherwise than it did.
std::vector<std::string> memstore_warnings(const TraceSummary& trace, const StartingPoint& start);

}  // namespace bcsim
