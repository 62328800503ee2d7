#include "sim/trials/saving.hpp"

#include <algorithm>
#include <cmath>

#include "sim/thresholds.hpp"

namespace bcsim::trials {
namespace {

// An outcome's range of storage reads, without the doubts that two caches share.
struct Reads {
  explicit Reads(const Outcome& outcome)
      : fewest(outcome.storage_reads - outcome.warm_parts.drift_down),
        most(outcome.storage_reads + outcome.warm_misses.high - outcome.warm_parts.shared.high -
             outcome.misses),
        unseen_hits(std::max(0.0, outcome.misses - outcome.warm_parts.drift_down -
                                      outcome.warm_misses.low - outcome.warm_parts.shared.low)) {}

  // Drift alone gives these two. Up to `unseen_hits` come off either.
  double fewest;
  double most;
  double unseen_hits;
};

}  // namespace

double share_saved(double before, double after) {
  return (std::max(before, 0.0) - std::max(after, 0.0)) / std::max(before, 1.0);
}

// The drifts of two caches are independent, but their gains from unseen blocks are not. The cache
// with much more unseen room gains at least as much as the other, and at most in proportion.
Range saving_range(const Outcome& before, const Outcome& after) {
  const Reads old(before);
  const Reads changed(after);
  const double room = before.warm_parts.unseen_room > 0
                          ? after.warm_parts.unseen_room / before.warm_parts.unseen_room
                          : 1;
  const Range gain_per_gain{std::min(1.0, room * (1 - threshold::unlike_gains)),
                            std::max(1.0, room * (1 + threshold::unlike_gains))};
  // Rounding may leave a trace of a read where there are none.
  const bool before_may_gain = old.unseen_hits >= 0.5;

  const double replayed = share_saved(before.storage_reads, after.storage_reads);
  Range range{replayed, replayed};
  // The share is monotonic between these gains of `before`.
  for (const double gain : {0.0, changed.unseen_hits / gain_per_gain.high, old.unseen_hits}) {
    if (gain > old.unseen_hits) continue;
    const double least = std::min(changed.unseen_hits, gain * gain_per_gain.low);
    const double most = before_may_gain ? std::min(changed.unseen_hits, gain * gain_per_gain.high)
                                        : changed.unseen_hits;
    range.low = std::min(range.low, share_saved(old.fewest - gain, changed.most - least));
    range.high = std::max(range.high, share_saved(old.most - gain, changed.fewest - most));
  }

  // Both replay the same sample, so only the misses in which they differ feel its luck.
  const double luck = 2 * ratio(std::sqrt(before.warm_parts.sampling_variance), before.misses) *
                      std::sqrt(std::abs(replayed) + threshold::least_sampled_saving);
  return {range.low - luck, std::min(1.0, range.high + luck)};
}

}  // namespace bcsim::trials
