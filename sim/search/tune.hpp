// The best settings for a cache of fixed memory.
#pragma once

#include "sim/search/search.hpp"

namespace bcsim {

// On one part of the trace, with the settings as given and as the search chose them.
struct PartGain {
  uint64_t reads = 0;
  uint64_t hits_before = 0;
  uint64_t hits_after = 0;

  double before() const { return ratio(hits_before, reads); }
  double after() const { return ratio(hits_after, reads); }
};

struct CacheTuning {
  Advice given;
  Advice chosen;
  PartGain searched;  // the first part, which is all that the search saw
  PartGain held_out;  // the rest
  uint64_t replays = 0;

  // A choice that loses on the rest of the trace is not recommended.
  bool holds() const { return held_out.hits_after >= held_out.hits_before; }
  const Advice& advice() const { return holds() ? chosen : given; }
  // In sentences: what is worse with the chosen settings.
  std::vector<std::string> costs() const;
};

struct Tuning {
  TraceSummary trace;
  std::vector<std::string> warnings;
  std::vector<CacheTuning> caches;

  // That with the most hits.
  const CacheTuning& best() const;
};

inline constexpr uint64_t usual_tuning_replays = 240;

// Searches for each cache with at most `replays` replays, so the result never depends on time.
Tuning tune_caches(Search& search, const std::vector<Run>& caches, uint64_t replays);

}  // namespace bcsim
