// What `advise` prints.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/advise.hpp"
#include "sim/trials/replays.hpp"

namespace bcsim::decision {

struct Advised {
  const search::Search& search;
  const search::Advice& advice;
  trials::Replays& replays;
};

Decision word_advice(const Advised& advised);
Json advice_json(const Advised& advised, const Decision& decision);

// Both the words and the JSON need the rest.

// The JVM's, where that has to grow, and else the cache's, which may be on a disk.
uint64_t extra_memory(const search::Change& change);
// The reads of a capture that would leave the start behind.
double longer_capture(const Advised& advised);

}  // namespace bcsim::decision
