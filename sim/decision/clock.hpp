// What a decision says of the hours of a long trace.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/target.hpp"

namespace bcsim::decision {

// Names the hours in which a change gives some server more storage reads, if there are any.
Sentences worse_hours(const trials::Outcome& before, const trials::Outcome& after);
Json worse_hours_json(const trials::Outcome& before, const trials::Outcome& after);
// Null if the outcome has no timeline.
Json timeline_json(const trials::Outcome& outcome);

// These tell of the stretch that comes closest to a target's limit, if the target has a peak.
Sentences peak_remarks(const search::Target& target, const trials::Outcome& outcome);
Json peak_json(const search::Target& target, const trials::Outcome& outcome);

}  // namespace bcsim::decision
