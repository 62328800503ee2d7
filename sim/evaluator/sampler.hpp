// Which blocks a sampled replay takes, and how many it needs.
#pragma once

#include <string_view>
#include <vector>

#include "sim/engine/run.hpp"
#include "sim/evaluator/popularity.hpp"

namespace bcsim {

// Draws stratified samples of a trace's blocks. A plain hash would take too many or too few of the
// hot blocks. So blocks are sorted by popularity, size and first use, the sorted list is cut into
// strata of equal length, and the hash picks one block from each.
class Sampler {
 public:
  Sampler(const Popularity& popularity, uint64_t seed);

  // In the order of their strata.
  std::vector<BlockId> draw(double rate) const;

  struct Fit {
    Run run;  // shrunk to the sample
    double rate;
    std::string_view raised_because;  // empty if it is the rate asked for
  };

  // Doubles `rate` until the shrunken cache behaves like the real one; 1 if no sample does.
  Fit faithful_fit(const Run& run, double rate) const;

  // Why this shrunken cache is too small to stand for the real one; empty if it is not.
  // A first tier for index and bloom blocks may be far smaller if it hardly ever misses.
  static std::string_view flaw(const Run& shrunk, double typical_block_size,
                               bool first_tier_misses = true);

 private:
  std::vector<uint64_t> sorted_;  // the sort key in the high half, and the block's id in the low
  uint64_t seed_;
  double typical_size_;
};

}  // namespace bcsim
