#pragma once

#include "sim/engine/run.hpp"

namespace bcsim {

// What a reader should know before trusting these runs' figures.
std::vector<std::string> run_warnings(const Results& results);

// Whether this run's cache has the fault below, which a prefetch brings out.
bool refuses_evicted_prefetches(const Run& run);
inline constexpr const char* refused_prefetch_fault =
    "an off-heap BucketCache never again caches a block that it evicts from a fully prefetched "
    "file";
// Says what a replay leaves out if a what-if turns prefetch on.
std::vector<std::string> prefetch_warnings(const Run& run);
// Says what a replay from an empty cache leaves out of a real start.
std::vector<std::string> cold_start_warnings(const TraceSummary& trace);

// Says why this run's hit ratio is over a point from the one that the server observed, if it is.
// Unless it is known to be the server's own cache, only a cause seen in the trace earns a warning.
std::optional<std::string> observed_gap(const RunResult& run, const Results& results,
                                        bool is_servers_own);

// Such as "40 min (2,000,000 reads)", to two digits.
std::string capture_length(double reads, const TraceSummary& trace);

}  // namespace bcsim
