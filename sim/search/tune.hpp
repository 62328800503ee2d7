// The best settings for a cache of fixed memory.
#pragma once

#include "sim/search/search.hpp"
#include "sim/search/target.hpp"

namespace bcsim {

// On one part of the trace, with the settings as given and as the search chose them.
struct PartGain {
  uint64_t reads = 0;
  uint64_t hits_before = 0;
  uint64_t hits_after = 0;

  double before() const { return ratio(hits_before, reads); }
  double after() const { return ratio(hits_after, reads); }
  double gain() const { return after() - before(); }
};

struct CacheTuning {
  Advice given;
  Advice chosen;
  PartGain searched;  // the first part, which is all that the search saw
  PartGain held_out;  // the rest
  uint64_t replays = 0;
  // A choice that loses on the rest of the trace is not recommended, unless it brings a floor
  // nearer.
  bool holds = true;
  double loss_if_blocks_grow = 0;  // of the table that loses most, with the settings recommended

  const Advice& advice() const { return holds ? chosen : given; }
  PartGain whole() const;
  // What a running server may gain from the chosen settings.
  Range gain_range() const;
  // In sentences: what is worse with the chosen settings.
  std::vector<std::string> costs() const;
};

struct Tuning {
  Target floors;
  TraceSummary trace;
  std::vector<std::string> warnings;
  std::vector<CacheTuning> caches;

  // Of those nearest to the floors, that with the most hits.
  const CacheTuning& best() const;
  bool meets_floors() const { return floors.margin(best().advice().result) >= 0; }
};

inline constexpr uint64_t usual_tuning_replays = 240;

// Searches with at most `replays` replays, so the result never depends on time.
Tuning tune_caches(Search& search, const std::vector<Run>& caches, const Target& floors,
                   uint64_t replays);

// In sentences: the tables whose hit ratio falls by over half a point.
std::vector<std::string> tables_made_worse(const RunResult& before, const RunResult& after);

}  // namespace bcsim
