// The words and the JSON for how stored advice has turned out.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/verify/promise.hpp"

namespace bcsim::decision {

// `servers` is the number of later captures.
Section promise_section(const verify::Promise& promise, const verify::Verification& found,
                        size_t servers);
Json promise_json(const verify::Promise& promise);

}  // namespace bcsim::decision
