#pragma once

#include <memory>

#include "traces/rows.hpp"

namespace bcsim {

// The sample of a trace that the capture agent would have made, with totals of all its reads.
// `rate` is a share of the server's blocks, also where the trace is a sample already. `notes` are
// those of `source`, and come to describe the sample.
std::unique_ptr<RowSource> sampled_rows(std::unique_ptr<RowSource> source, TraceNotes& notes,
                                        double rate, uint64_t seed);

}  // namespace bcsim
