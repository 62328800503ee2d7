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
                                        Release release);

}  // namespace bcsim
