#include "sim/evaluator/warm_range.hpp"

#include <algorithm>
#include <cmath>

#include "sim/evaluator/sampler.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

// The width in reads grows ever more slowly, as new blocks come ever more slowly, and it stops once
// they have filled the unseen room. Either fact gives a length that is enough.
double reads_to_settle(const ColdStart::Uncertainty& start, double reads, double least_miss_ratio) {
  const double tolerated =
      std::max(threshold::wide_range, threshold::settled_share * least_miss_ratio);
  const double drift = start.drift.low + start.drift.high;
  double enough = (start.unseen_blocks + drift) / tolerated;
  const double late_rate = ratio(2 * start.late_first_reads, reads);
  if (late_rate < tolerated) {
    enough =
        std::min(enough, (start.unseen_hits + drift - late_rate * reads) / (tolerated - late_rate));
  }
  return std::max(reads, enough);
}

}  // namespace

void WarmRange::feed(const Batch& batch) {
  start_.feed(batch);
  live_.feed(batch);
  if (sample_rate_ < 1) luck_.feed(batch);
}

// Plain reads show no sign of a live server.
void WarmRange::feed_plain(const PlainBatch& batch) {
  start_.feed_plain(batch);
  if (sample_rate_ < 1) batch.feed_as_rows(luck_);
}

void WarmRange::finish(const TraceSummary& trace) {
  mean_block_size_ = ratio(trace.footprint_bytes, trace.blocks);
  cacheable_bytes_ = trace.listing ? trace.known_bytes : trace.footprint_bytes;
  start_.finish();
  if (sample_rate_ < 1) luck_.finish(sample_rate_);
}

Warm WarmRange::of(const Run& run, const RunResult& result) const {
  const ReadFigures& counted = result.reads;
  const auto reads = static_cast<double>(counted.reads);
  const auto misses = static_cast<double>(counted.reads - counted.hits);
  const ColdStart::Uncertainty uncertainty = start_.uncertainty(run, misses);

  // Once misses have filled the cache many times, its first content can have saved few of them,
  // even if the blocks that the trace reads first are unusually small.
  const double missed_bytes =
      std::max(static_cast<double>(counted.bytes - counted.hit_bytes), misses * mean_block_size_);
  const double fills = ratio(missed_bytes, run.replayed_capacity() + run.replayed_l1_capacity()) /
                       static_cast<double>(start_.captures());
  const double most = misses * threshold::fills_that_bound_the_start /
                      std::max(fills, threshold::fills_that_bound_the_start);
  const double unseen_hits = std::min(most, uncertainty.unseen_hits);
  const double error = result.hit_ratio_error.value_or(0) * reads;
  const double fewest = misses - std::min(most, unseen_hits + uncertainty.drift.low);
  Range missed{std::max(0.0, fewest - error),
               std::min(reads, misses + uncertainty.drift.high + error)};

  Warm warm{.reads_to_settle = reads_to_settle(uncertainty, static_cast<double>(start_.reads()),
                                               ratio(fewest, reads))};
  if (sample_rate_ < 1) {
    const bool first_tier_misses =
        result.tiers.empty() ||
        ratio(result.tiers.front().blocks.evicted, misses) > threshold::negligible_share_of_misses;
    warm.sample_flaw = Sampler::flaw(run, mean_block_size_, first_tier_misses);
  }
  // The real cache loses less of its room to buckets that are nearly empty, and at best misses only
  // first reads.
  if (!warm.sample_flaw.empty() && !run.empty_state.tiers.back().classes.empty())
    missed.low =
        std::clamp(static_cast<double>(counted.cold_misses) - unseen_hits, 0.0, missed.low);
  warm.parts = {.drift_down = misses - unseen_hits - missed.low,
                .unseen_room = uncertainty.unseen_room * recut_factor_};
  const Range own = missed;
  missed = {std::max(0.0, missed.low - uncertainty.lasting_drift),
            std::min(reads, missed.high + uncertainty.lasting_drift)};
  Range all{reads, reads};
  if (result.has_exact_reads) {
    const double luck = luck_.error_of(misses);
    warm.parts.sampling_variance = luck * luck;
    missed = {std::max(0.0, missed.low - threshold::standard_errors * luck),
              std::min(reads, missed.high + threshold::standard_errors * luck)};
  } else if (sample_rate_ < 1) {
    const Range luck = luck_.misses(counted.reads - counted.hits);
    warm.parts.sampling_variance = std::pow(misses * (luck.high - 1) / 2, 2);
    missed = {missed.low * luck.low, missed.high * luck.high};
    all = {reads * luck_.reads().low, reads * luck_.reads().high};
  }
  warm.parts.shared = {own.low - missed.low, missed.high - own.high};
  const auto delayed = static_cast<double>(counted.delayed);
  warm.misses = {std::max(0.0, missed.low - delayed), missed.high - delayed};
  warm.hit_ratio = {std::max(0.0, ratio(all.low - missed.high, all.low)),
                    ratio(all.high - missed.low, all.high)};

  const CacheFigures& last_tier = result.tiers.empty() ? result.cache : result.tiers.back();
  const double filled = ratio(cacheable_bytes_, run.replayed_capacity());
  if (filled < threshold::mean_fill && last_tier.blocks.evicted == 0) warm.filled_share = filled;
  return warm;
}

}  // namespace bcsim
