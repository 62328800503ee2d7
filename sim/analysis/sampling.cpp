#include "sim/analysis/sampling.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/error.hpp"
#include "common/random.hpp"

namespace bcsim {
namespace {

constexpr double least_sampled_blocks = 128;
// Every size class keeps a bucket, used or not. With fewer, that reserve is over 5% of the cache.
constexpr uint64_t least_buckets_per_class = 20;

// From 0 to 64.
uint64_t half_octave(uint32_t value) { return std::bit_width(uint64_t{value} * value); }

}  // namespace

Sampler::Sampler(const Census& census, const TraceSummary& trace, uint64_t seed)
    : seed_(Random(seed).next()),
      typical_size_(census.typical_size()),
      trace_rate_(trace.sample_rate) {
  constexpr uint32_t most_reads = (1 << 18) - 1;
  line_.reserve(census.blocks().size());
  for (const Census::Block& block : census.blocks()) {
    line_.push_back((64 - half_octave(block.reads)) << 57 | half_octave(block.size) << 50 |
                    uint64_t{most_reads - std::min(block.reads, most_reads)} << 32 | line_.size());
  }
  std::ranges::sort(line_);
}

std::vector<BlockId> Sampler::draw(double rate) const {
  const auto hash = [&](uint64_t entry) { return mix_bits(static_cast<BlockId>(entry) + seed_); };
  std::vector<BlockId> blocks;
  for (size_t start = 0; start < line_.size();) {
    const auto end = static_cast<size_t>(std::ceil(static_cast<double>(blocks.size() + 1) / rate));
    const auto stretch =
        std::span(line_).subspan(start, std::clamp(end, start + 1, line_.size()) - start);
    blocks.push_back(static_cast<BlockId>(*std::ranges::min_element(stretch, {}, hash)));
    start += stretch.size();
  }
  return blocks;
}

Sampler::Rate Sampler::faithful_rate(const RunSpec& run, double asked) const {
  Rate rate{asked, {}};
  while (rate.value < 1) {
    const std::string_view reason = flaw(run, rate.value);
    if (reason.empty()) break;
    // A sample of over half saves too little to be worth its error.
    rate = {rate.value > 0.25 ? 1 : 2 * rate.value, reason};
  }
  return rate;
}

std::string_view Sampler::flaw(const RunSpec& run, double rate) const {
  if (static_cast<double>(line_.size()) * rate < least_sampled_blocks)
    return "the sample would have too few blocks";
  const Names no_files;
  const Catalog no_blocks(no_files);
  CacheState state;
  try {
    state = Simulation(run, {}, no_blocks, rate * trace_rate_).state();
  } catch (const InputError&) {
    return "the cache would shrink below its minimum";
  }
  for (const TierState& tier : state.tiers) {
    uint64_t buckets = 0;
    for (const SlotClass& slots : tier.classes) buckets += slots.buckets;
    if (buckets > 0 && buckets < least_buckets_per_class * tier.classes.size())
      return "BucketCache would have too few buckets";
    if (static_cast<double>(tier.space.total()) < least_sampled_blocks * typical_size_)
      return "the cache would hold too few blocks";
  }
  return {};
}

}  // namespace bcsim
