#pragma once

#include "sim/engine/run.hpp"

namespace bcsim {

// What a reader should know before trusting these runs' figures.
std::vector<std::string> run_warnings(const Results& results);

// Of what a what-if that turns prefetch on leaves out.
std::vector<std::string> prefetch_warnings(const Run& run);

// Says why this run's hit ratio is over a point from the one that the server observed, if it is.
// Unless it is known to be the server's own cache, only a cause seen in the trace earns a warning.
std::optional<std::string> observed_gap(const RunResult& run, const Results& results,
                                        bool is_servers_own);

// Such as "40 min (2,000,000 reads)", to two digits.
std::string capture_length(double reads, const TraceSummary& trace);

}  // namespace bcsim
