// What `advise` prints.
#pragma once

#include "sim/decision/phrases.hpp"
#include "sim/search/advise.hpp"

namespace bcsim::decision {

struct Advised {
  const search::Advice& advice;
  const trials::Cluster& cluster;
  std::vector<Today> groups;
};

Decision word_advice(const Advised& advised);
Json advice_json(const Advised& advised, const Decision& decision);

// Both the words and the JSON need the rest.

// For each server: the JVM's, where that has to grow, and else the cache's, which may be on a disk.
uint64_t extra_memory(const search::Recommendation& change);
// The steps and the undo for all the groups that it changes.
gate::Approval approval_of(const search::Change& change, const Advised& advised);
// What it does to the JVM's memory, and the costs that no replay shows.
Sentences notes_on(const search::Change& change, const Advised& advised);

}  // namespace bcsim::decision
