// A few blocks take most reads, so a sample has too many reads or too few. Those blocks hardly ever
// miss, so its misses are steady. The figures of a sample therefore take only its misses from it.
#pragma once

#include "sim/engine/simulation.hpp"

namespace bcsim {

std::vector<std::string> unsampled_table_warnings(const TraceSummary& trace);

// Rewrites the counts of reads, hits and storage reads, in the sample's units. It leaves a result
// alone if the trace has no totals for most of its reads. `trace` is of the pass that made it.
void use_exact_totals(RunResult& result, const Run& run, const TraceSummary& trace,
                      const ReplayOptions& options);

}  // namespace bcsim
