#include "sim/evaluator/sampler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/random.hpp"

namespace bcsim {
namespace {

constexpr double least_sampled_blocks = 128;
// This holds eight of the largest index or bloom blocks.
constexpr double least_index_bytes = mib;
// Room passes between size classes a whole bucket at a time, which is too coarse a step with fewer.
constexpr double least_buckets = 16;
// Without imitation every class keeps a bucket. With fewer, that reserve is over 5% of the cache.
constexpr double least_buckets_per_class = 20;

// From 0 to 64.
uint64_t half_octave(uint32_t value) { return std::bit_width(uint64_t{value} * value); }

}  // namespace

Sampler::Sampler(const Popularity& popularity, uint64_t seed)
    : seed_(Random(seed).next()), typical_size_(popularity.typical_size()) {
  constexpr uint32_t most_reads = (1 << 18) - 1;
  sorted_.reserve(popularity.blocks().size());
  for (const Popularity::Block& block : popularity.blocks()) {
    sorted_.push_back((64 - half_octave(block.reads)) << 57 | half_octave(block.size) << 50 |
                      uint64_t{most_reads - std::min(block.reads, most_reads)} << 32 |
                      sorted_.size());
  }
  std::ranges::sort(sorted_);
}

std::vector<BlockId> Sampler::draw(double rate) const {
  const auto hash = [&](uint64_t entry) { return mix_bits(static_cast<BlockId>(entry) + seed_); };
  std::vector<BlockId> blocks;
  for (size_t start = 0; start < sorted_.size();) {
    const auto end = static_cast<size_t>(std::ceil(static_cast<double>(blocks.size() + 1) / rate));
    const auto stratum =
        std::span(sorted_).subspan(start, std::clamp(end, start + 1, sorted_.size()) - start);
    blocks.push_back(static_cast<BlockId>(*std::ranges::min_element(stratum, {}, hash)));
    start += stratum.size();
  }
  return blocks;
}

Sampler::Fit Sampler::faithful_fit(const Run& run, double rate) const {
  // Stored curves of whole traces were made with caches that are just smaller, and must hold.
  Conditions conditions = run.conditions;
  conditions.imitates_buckets &= conditions.sample_rate < 1;
  std::string_view last_flaw;
  while (rate < 1) {
    const Expected<Run> shrunk = resolve(run, conditions.sampled(rate));
    const std::string_view found = static_cast<double>(sorted_.size()) * rate < least_sampled_blocks
                                       ? "the sample would have too few blocks"
                                   : !shrunk ? "the cache would shrink below its minimum"
                                             : flaw(*shrunk, typical_size_);
    if (found.empty()) return {*shrunk, rate, last_flaw};
    last_flaw = found;
    // A sample of over half saves too little to be worth its error.
    rate = rate > 0.25 ? 1 : 2 * rate;
  }
  return {run, 1, last_flaw};
}

std::string_view Sampler::flaw(const Run& shrunk, double typical_block_size,
                               bool first_tier_misses) {
  const double buckets = shrunk.buckets() * shrunk.conditions.sample_rate;
  const auto classes = static_cast<double>(shrunk.empty_state.tiers.back().classes.size());
  if (buckets > 0 &&
      buckets <
          (shrunk.conditions.imitates_buckets ? least_buckets : least_buckets_per_class * classes))
    return "BucketCache would have too few buckets";
  for (const TierState& tier : shrunk.empty_state.tiers) {
    const bool may_be_small = !first_tier_misses && shrunk.about().splits_by_type &&
                              shrunk.conditions.imitates_buckets &&
                              &tier == &shrunk.empty_state.tiers.front();
    const double least = least_sampled_blocks * typical_block_size;
    if (static_cast<double>(tier.space.total()) <
        (may_be_small ? std::min(least, least_index_bytes) : least))
      return "the cache would hold too few blocks";
  }
  return {};
}

}  // namespace bcsim
