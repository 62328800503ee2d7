#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "common/flat_array.hpp"
#include "common/random.hpp"
#include "traces/access.hpp"

namespace bcsim {

// TinyLFU's count-min sketch, with Caffeine's dimensions: sixteen 4-bit counters per expected
// entry, four of them for each block, all halved at the end of each period.
//
// A block's counters share one cache line. The table reaches its full width only as the trace shows
// enough blocks to crowd it, so that a huge cache costs nothing by being configured.
class FrequencySketch {
 public:
  FrequencySketch(uint64_t entries, uint64_t salt) : salt_(salt) { start_over(entries); }

  // In uses.
  int64_t period() const { return period_; }

  // Forgets everything if the sketch was made for fewer entries.
  void expect(uint64_t entries) {
    if (entries > full_words_ && full_words_ < most_words) [[unlikely]]
      start_over(entries);
  }

  [[gnu::always_inline]] void prefetch(BlockId block) const {
    lines_.prefetch(hash(block) & (lines_.size() - 1));
  }

  uint32_t frequency(BlockId block) const {
    uint64_t least = highest_count;
    for_each_counter(block, [&](uint64_t word, uint32_t shift) {
      least = std::min(least, word >> shift & highest_count);
    });
    return static_cast<uint32_t>(least);
  }

  void record(BlockId block) {
    if (block >= widen_at_) [[unlikely]]
      widen_for(block);
    uint64_t raised = 0;
    for_each_counter(block, [&](uint64_t& word, uint32_t shift) {
      const uint64_t step = (word >> shift & highest_count) != highest_count ? 1 : 0;
      word += step << shift;
      raised |= step;
    });
    uses_ += static_cast<int64_t>(raised);
    if (uses_ == period_) [[unlikely]]
      halve();
  }

 private:
  static constexpr size_t words_per_line = 8;
  static constexpr uint64_t most_words = uint64_t{1} << 30;
  static constexpr uint64_t highest_count = 15;
  using Line = std::array<uint64_t, words_per_line>;

  uint64_t hash(BlockId block) const { return mix_bits(block + salt_); }

  // The hash's low half chooses the line; each byte of its high half, a counter in one quarter.
  template <class Visit>
  void for_each_counter(BlockId block, Visit&& visit) const {
    const uint64_t bits = hash(block);
    Line& line = lines_[bits & (lines_.size() - 1)];
#pragma GCC unroll 4
    for (uint32_t quarter = 0; quarter < 4; ++quarter) {
      const auto choice = static_cast<uint32_t>(bits >> (32 + 8 * quarter));
      visit(line[2 * quarter + (choice & 1)], (choice >> 1 & 15) * 4);
    }
  }

  void start_over(uint64_t entries);
  void widen_for(BlockId block);
  void halve();

  const uint64_t salt_;
  FlatArray<Line> lines_;  // a power of two
  uint64_t full_words_ = 0;
  uint64_t widen_at_ = 0;  // the first block id that would crowd the table
  int64_t period_ = 0;
  int64_t uses_ = 0;
};

}  // namespace bcsim
