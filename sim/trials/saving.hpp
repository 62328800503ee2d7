// How sure a saving is.
#pragma once

#include "sim/trials/outcome.hpp"

namespace bcsim::trials {

// With no storage reads before, a rise is counted as if there had been one.
double share_saved(double before, double after);

// The share of the storage reads of `before` that `after` would save, had the servers been running
// with each before the trace began. Both must be of the same reads. It holds the replays' own
// share.
Range saving_range(const Outcome& before, const Outcome& after);

}  // namespace bcsim::trials
