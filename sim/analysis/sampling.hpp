// Which blocks a sampled curve replays, and how many it needs.
#pragma once

#include <string_view>
#include <vector>

#include "sim/analysis/census.hpp"

namespace bcsim {

// Draws stratified samples of a trace's blocks. A plain hash would take too many or too few of the
// hot blocks. So blocks are lined up with their like in popularity, size and first use, and the
// hash picks one from every stretch of the line.
class Sampler {
 public:
  Sampler(const Census& census, const TraceSummary& trace, uint64_t seed);

  // In the order of the line.
  std::vector<BlockId> draw(double rate) const;

  struct Rate {
    double value;
    std::string_view raised_because;  // empty if it is the rate asked for
  };

  // Doubles `asked` until the run's shrunken cache behaves like the real one; 1 if no sample does.
  Rate faithful_rate(const RunSpec& run, double asked) const;

 private:
  std::string_view flaw(const RunSpec& run, double rate) const;

  std::vector<uint64_t> line_;  // a block's id in the low half, and what it is sorted by above
  uint64_t seed_;
  double typical_size_;
  double trace_rate_;
};

}  // namespace bcsim
