// Whether a capture covers what a change touches. A family with much cached and hardly a read is
// busy at some other hour, and the capture cannot tell what it needs then.
#pragma once

#include "sim/gate/transition.hpp"
#include "sim/trials/census.hpp"
#include "sim/trials/outcome.hpp"

namespace bcsim::gate {

// Those with much cached, the largest first. There are none in a capture of a whole day.
std::vector<const trials::Family*> idle_families(const Side& today, const trials::Census& census);
// Such as "reports has 3,200 blocks cached and 8 reads".
std::string idleness_of(const trials::Family& family, const trials::Census& census);

// Whether any of the rules below could object to a change.
bool leaves_blocks_unread(const Side& today, const trials::Census& census);

Objection touches_an_idle_family(const Transition& transition, const trials::Census& census);
// A change that names no table can still gain by pushing the idle ones out.
Objection crowds_out_idle_families(const Transition& transition, const trials::Census& census);
Objection evicts_idle_tables(const Transition& transition, const trials::Outcome& before,
                             const trials::Outcome& after, const trials::Census& census);

}  // namespace bcsim::gate
