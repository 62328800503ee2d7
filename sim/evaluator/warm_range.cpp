#include "sim/evaluator/warm_range.hpp"

#include <algorithm>

#include "sim/evaluator/sampler.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {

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
  if (sample_rate_ < 1) luck_.finish(sample_rate_);
}

Warm WarmRange::of(const Run& run, const RunResult& result) const {
  const ReadFigures& counted = result.reads;
  const auto reads = static_cast<double>(counted.reads);
  const auto misses = static_cast<double>(counted.reads - counted.hits);
  const ColdStart::Uncertainty uncertainty = start_.uncertainty(run);

  // Once misses have filled the cache many times, its first content can have saved few of them,
  // even if the blocks that the trace reads first are unusually small.
  const double missed_bytes =
      std::max(static_cast<double>(counted.bytes - counted.hit_bytes), misses * mean_block_size_);
  const double fills = ratio(missed_bytes, run.replayed_capacity() + run.replayed_l1_capacity());
  const double most = misses * threshold::fills_that_bound_the_start /
                      std::max(fills, threshold::fills_that_bound_the_start);
  const double scale = std::min(1.0, ratio(most, uncertainty.more_hits + uncertainty.fewer_hits));
  const double error = result.hit_ratio_error.value_or(0) * reads;
  Range missed{std::max(0.0, misses - scale * uncertainty.more_hits - error),
               std::min(reads, misses + scale * uncertainty.fewer_hits + error)};

  Warm warm{.reads_to_settle = start_.reads_to_settle(run)};
  Range all{reads, reads};
  if (sample_rate_ < 1) {
    warm.sample_flaw = Sampler::flaw(run, mean_block_size_);
    // The real cache loses less of its room to buckets that are nearly empty, and at best misses
    // only first reads.
    if (!warm.sample_flaw.empty() && !run.empty_state.tiers.back().classes.empty())
      missed.low = std::max(0.0, std::min(missed.low, static_cast<double>(counted.cold_misses) -
                                                          uncertainty.more_hits));
    const Range luck = luck_.misses(counted.reads - counted.hits);
    missed = {missed.low * luck.low, missed.high * luck.high};
    all = {reads * luck_.reads().low, reads * luck_.reads().high};
  }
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
