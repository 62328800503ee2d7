#include "sim/trials/saving.hpp"

#include <algorithm>

namespace bcsim::trials {

Range saving_range(const Outcome& before, const Outcome& after) {
  const auto saved = [&](double misses_before, double misses_after) {
    const double reads = misses_before + before.prefetch_reads;
    return (reads - misses_after - after.prefetch_reads) / std::max(reads, 1.0);
  };
  const auto [low, high] = std::minmax({saved(before.misses, after.misses),
                                        saved(before.warm_misses.low, after.warm_misses.low),
                                        saved(before.warm_misses.high, after.warm_misses.high)});
  return {low, high};
}

}  // namespace bcsim::trials
