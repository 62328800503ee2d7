// The best settings for a cache of fixed memory.
#pragma once

#include "sim/search/search.hpp"
#include "sim/search/target.hpp"

namespace bcsim::search {

// On one part of the trace, with the settings as given and as the search chose them.
struct PartGain {
  double reads = 0;
  double hits_before = 0;
  double hits_after = 0;

  double before() const { return ratio(hits_before, reads); }
  double after() const { return ratio(hits_after, reads); }
  double gain() const { return after() - before(); }
};

struct Tuning {
  bool changes_settings() const { return holds && has_moved; }
  PartGain whole() const;
  // What a running server may gain from the chosen settings.
  Range gain_range() const;

  Measured given;
  Measured chosen;
  // It has the chosen settings if they hold, and else those given. If the gate refuses those too,
  // it is the server as it is.
  Recommendation recommended;
  // A choice that loses on the rest of the trace does not hold, unless it brings a floor nearer.
  bool holds = true;
  bool has_moved = false;  // the search found other settings than those given
  PartGain searched;       // the first part, which is all that the search saw
  PartGain held_out;       // the rest
  uint64_t replays = 0;
  double loss_if_blocks_grow = 0;  // for the table that loses most, with the settings recommended
  std::vector<Rejection> rejected;
};

// Searches with at most `replays` replays, so the result never depends on time. `candidates` were
// proposed for `given`. Throws InputError if none of them has a knob.
Tuning tune(Search& search, const Measured& given, const levers::Candidates& candidates,
            const Target& floors, uint64_t replays);

// The tuning that is nearest to the floors wins, and the most hits break a tie.
const Tuning& best_of(const std::vector<Tuning>& tunings, const Target& floors);

}  // namespace bcsim::search
