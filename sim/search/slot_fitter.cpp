#include "sim/search/slot_fitter.hpp"

#include <algorithm>

#include "policies/hbase/common_settings.hpp"

namespace bcsim {

// A block that is read again stays longer, but however often it is read it takes one slot.
void SlotFitter::feed(const Batch& batch) {
  constexpr uint8_t uses_that_count = 4;
  constexpr uint64_t alignment = 256;
  constexpr uint64_t persistence_stamp = 8;  // bytes that a persistent cache adds
  uses_.resize(batch.blocks);
  for (const Access& row : batch.rows) {
    if (!row.uses_block() || !row.caching() || row.size == 0) continue;
    if ((data_only_ && row.category() != Category::data) || uses_[row.block] == uses_that_count)
      continue;
    ++uses_[row.block];
    const uint32_t stored = compressed_ ? in_compressed_form(row).size : row.size;
    const uint64_t size = static_cast<uint64_t>(stored * block_headroom) + persistence_stamp;
    ++weights_[(size + alignment - 1) / alignment * alignment];
  }
}

// Sizes within 1% of each other share a bin, so there are a few hundred at most.
std::vector<SlotFitter::Slot> SlotFitter::bins(double coverage) const {
  double left = 0;
  for (const auto& [size, weight] : weights_) left += static_cast<double>(weight);
  left *= coverage;
  std::vector<Slot> bins;
  uint64_t bin_end = 0;
  for (const auto& [size, weight] : weights_) {
    if (left <= 0) break;
    left -= static_cast<double>(weight);
    if (size > bin_end) {
      bins.emplace_back();
      bin_end = size + size / 100;
    }
    bins.back() = {size, bins.back().weight + weight};
  }
  return bins;
}

// By dynamic programming: the best k slots for the first n bins end in a slot for some last bins,
// after the best k - 1 for those before.
std::vector<SlotFitter::Slot> SlotFitter::fit(size_t count, double coverage) const {
  const std::vector<Slot> sizes = bins(coverage);
  std::vector<uint64_t> weight_before = {0};
  for (const Slot& bin : sizes) weight_before.push_back(weight_before.back() + bin.weight);

  struct Best {
    double bytes = std::numeric_limits<double>::infinity();
    size_t first = 0;  // bin of the last slot
  };
  count = std::min(count, sizes.size());
  std::vector<std::vector<Best>> best(count + 1, std::vector<Best>(sizes.size() + 1));
  best[0][0].bytes = 0;
  for (size_t slots = 1; slots <= count; ++slots) {
    for (size_t end = slots; end <= sizes.size(); ++end) {
      for (size_t first = slots - 1; first < end; ++first) {
        const double bytes = best[slots - 1][first].bytes +
                             static_cast<double>(sizes[end - 1].size) *
                                 static_cast<double>(weight_before[end] - weight_before[first]);
        if (bytes < best[slots][end].bytes) best[slots][end] = {bytes, first};
      }
    }
  }

  std::vector<Slot> fitted(count);
  for (size_t slots = count, end = sizes.size(); slots > 0; --slots) {
    const size_t first = best[slots][end].first;
    fitted[slots - 1] = {sizes[end - 1].size, weight_before[end] - weight_before[first]};
    end = first;
  }
  return fitted;
}

}  // namespace bcsim
