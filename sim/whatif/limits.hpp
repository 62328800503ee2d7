// What a trace cannot tell.
#pragma once

#include "sim/whatif/recorded.hpp"

namespace bcsim {

// The keys that name a table or family which the trace lacks, each with a sentence that says so.
std::map<std::string, std::string> absent_targets(const WhatIfs& what_ifs,
                                                  const Recorded& recorded);

// Throws InputError, with the reason, for a what-if that this trace cannot answer. Returns warnings
// of those that change nothing in it. Passes over absent targets.
std::vector<std::string> check_what_ifs(const WhatIfs& what_ifs, const Recorded& recorded,
                                        Release release, double sample_rate);

// The reason why the store's blocks cannot be cut to this BLOCKSIZE, if there is one.
std::optional<std::string> why_not_recut(const Store& store, uint32_t block_size, bool has_ranges,
                                         double sample_rate);

}  // namespace bcsim
