#include "sim/whatif/block_shape.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "sim/metrics/result.hpp"
#include "sim/whatif/what_ifs.hpp"

namespace bcsim {
namespace {

constexpr size_t overshoot_quantiles = 64;
// No cell is smaller, and two random positions seldom share so large a divisor.
constexpr uint32_t least_cell = 16;
// A block that is further than this factor from the median was written with another BLOCKSIZE.
constexpr double other_block_size = 1.7;
// ROW_INDEX_V1 is the one encoding that enlarges a block, and never by more.
constexpr double most_encoded_share = 1.25;

// `sorted` may be empty.
uint32_t quantile(const std::vector<uint32_t>& sorted, double share) {
  if (sorted.empty()) return 0;
  return sorted[std::lround(share * static_cast<double>(sorted.size() - 1))];
}

std::vector<uint32_t> sorted_lengths(const std::vector<SoughtRange>& seeks) {
  std::vector<uint32_t> lengths;
  for (const auto [from, to] : seeks) {
    if (to > from) lengths.push_back(to - from);
  }
  std::ranges::sort(lengths);
  return lengths;
}

// If all cells have one size, then both ends of every range are multiples of it. A range that ends
// with its block may end in the block's padding.
uint32_t size_of_equal_cells(const std::vector<SoughtRange>& seeks, uint32_t block_size) {
  std::vector<uint32_t> divisors;
  uint32_t earlier = 0;
  for (const auto [from, to] : seeks) {
    if (from == 0) continue;
    const uint32_t end = to > from && to < block_size ? to : earlier;
    if (end != 0 && end != from) divisors.push_back(std::gcd(from, end));
    earlier = from;
  }
  // In blocks of two cells, the only cut is where the first one ends and the second begins.
  const auto is_first_cell = [&](SoughtRange seek) { return seek.from == 0 && seek.to == earlier; };
  if (divisors.empty() && std::ranges::any_of(seeks, is_first_cell)) divisors.push_back(earlier);
  std::ranges::sort(divisors);
  const uint32_t divisor = quantile(divisors, 0.1);
  return divisor >= least_cell ? divisor : 0;
}

double share_of_early_seeks(const std::vector<SoughtRange>& seeks) {
  double early = 0;
  double at_the_start = 0;
  for (const auto [from, to] : seeks) {
    early += from == to ? 1 : 0;
    at_the_start += from == 0 ? 1 : 0;
  }
  return early / std::max(1.0, early + at_the_start);
}

// A scan of a whole file also starts with a whole block, but it seeks only once for many blocks.
bool seeks_use_whole_blocks(const BlockEvidence& evidence, double median_payload) {
  constexpr double nearly_all = 0.9;
  constexpr double much_of_a_block = 0.25;
  constexpr double least_sought_share = 0.02;
  const auto whole = std::ranges::count_if(evidence.seeks, [&](const SoughtRange& seek) {
    return seek.from == 0 && seek.to >= much_of_a_block * median_payload;
  });
  const auto used = std::ranges::count_if(
      evidence.seeks, [](const SoughtRange& seek) { return seek.to > seek.from; });
  return evidence.sought_share >= least_sought_share && ratio(whole, used) >= nearly_all;
}

// No full block is smaller than BLOCKSIZE, and the smallest is larger by less than a cell.
uint32_t block_size_below(uint32_t smallest, uint32_t cell) {
  const uint32_t power = std::bit_floor(smallest);
  return smallest - power <= cell ? power : std::max<uint32_t>(smallest / kib, 1) * kib;
}

}  // namespace

BlockShape BlockShape::from(BlockEvidence evidence) {
  std::vector<uint32_t>& payloads = evidence.payloads;
  std::ranges::sort(payloads);
  const double median = quantile(payloads, 0.5);
  std::erase_if(payloads, [&](uint32_t payload) {
    return payload > median * other_block_size || payload * other_block_size < median;
  });
  const std::vector<uint32_t> lengths = sorted_lengths(evidence.seeks);
  // A range holds a whole cell at least, so it bounds the cells.
  const uint32_t short_range = quantile(lengths, 0.1);
  const uint32_t smallest = quantile(payloads, 0.01);

  BlockShape shape{.block_size = evidence.stated_block_size,
                   .typical_seek = quantile(lengths, 0.5),
                   .early_seeks = share_of_early_seeks(evidence.seeks)};
  shape.has_lone_cells = !payloads.empty() && seeks_use_whole_blocks(evidence, median);
  if (shape.block_size == 0) {
    shape.block_size =
        payloads.empty() ? usual_block_size : block_size_below(smallest, short_range);
    if (shape.has_lone_cells) shape.block_size = std::min(shape.block_size, usual_block_size);
  }
  shape.awaits_compaction =
      !evidence.is_encoded && !payloads.empty() &&
      (median * other_block_size < shape.block_size ||
       (!shape.has_lone_cells && smallest > other_block_size * shape.block_size + short_range));
  const bool fills_block_size = !evidence.is_encoded && smallest >= shape.block_size &&
                                smallest - shape.block_size <= short_range;
  const uint32_t filled = fills_block_size ? shape.block_size : smallest;
  // Encoded blocks also differ in how well they encode, which is no overshoot.
  const double spread = quantile(payloads, 0.99) - filled;
  const double scale =
      lengths.empty() ? 1 : std::min(1.0, quantile(lengths, 0.99) / std::max(spread, 1.0));
  // If many blocks have exactly the least size, that is the cell's, and the others are padded.
  shape.pads_lone_cells =
      shape.has_lone_cells && smallest == quantile(payloads, 0.05) && smallest < payloads.back();
  for (size_t i = 0; i < overshoot_quantiles; ++i) {
    const double share = (static_cast<double>(i) + 0.5) / overshoot_quantiles;
    const double seen = scale * (std::max(quantile(payloads, share), filled) - filled);
    shape.overshoots.push_back(
        static_cast<uint32_t>(shape.pads_lone_cells ? share * smallest : seen));
  }
  if (shape.has_lone_cells) {
    shape.equal_cells = shape.pads_lone_cells ? smallest : static_cast<uint32_t>(median);
  } else if (!evidence.is_encoded) {
    shape.equal_cells = size_of_equal_cells(evidence.seeks, shape.block_size);
  } else if (!payloads.empty()) {
    const double mean = std::accumulate(payloads.begin(), payloads.end(), 0.0) /
                        static_cast<double>(payloads.size());
    shape.encoded_share =
        std::min(most_encoded_share, (mean - shape.mean_overshoot()) / shape.block_size);
  }
  return shape;
}

double BlockShape::mean_overshoot() const {
  return std::accumulate(overshoots.begin(), overshoots.end(), 0.0) / overshoot_quantiles;
}

double BlockShape::units_in(double payload) const {
  if (has_lone_cells) return 1;
  if (equal_cells == 0) return std::max(payload, 1.0);
  const bool is_full = payload >= block_size && payload < block_size + equal_cells;
  return is_full ? units_at(block_size) : std::max(1.0, std::round(payload / equal_cells));
}

double BlockShape::units_at(uint32_t other_size) const {
  if (equal_cells > 0) return std::ceil(static_cast<double>(other_size) / equal_cells);
  return std::max({encoded_share * other_size + mean_overshoot(), mean_cell(), 1.0});
}

uint32_t BlockShape::payload_at(uint32_t other_size, uint64_t draw) const {
  // Equal cells give equal blocks, unless the blocks are padded.
  if (equal_cells > 0 && overshoots.back() - overshoots.front() < equal_cells / 4)
    return static_cast<uint32_t>(units_at(other_size)) * equal_cells;
  const double payload = encoded_share * other_size + overshoots[draw % overshoot_quantiles];
  return static_cast<uint32_t>(std::max(payload, mean_cell()));
}

}  // namespace bcsim
