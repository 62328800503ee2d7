#include "policies/hbase/tiny_lfu/frequency_sketch.hpp"

#include <bit>

namespace bcsim {

void FrequencySketch::start_over(uint64_t entries) {
  entries = std::clamp<uint64_t>(entries, 1, most_words);
  full_words_ = std::bit_ceil(entries);
  period_ = 10 * static_cast<int64_t>(entries);
  uses_ = 0;
  lines_ = FlatArray<Line>(1);
  widen_at_ = 0;
}

// Doubling the table with a copy of itself leaves every block's counts as they were.
void FrequencySketch::widen_for(BlockId block) {
  constexpr uint64_t fewest_lines = 1024;
  const uint64_t full_lines = std::max<uint64_t>(full_words_ / words_per_line, 1);
  const uint64_t wanted = std::min(full_lines, std::max(fewest_lines, block + uint64_t{1}));
  while (lines_.size() < wanted) {
    const size_t half = lines_.size();
    lines_.grow(2 * half);
    std::copy_n(lines_.begin(), half, lines_.begin() + half);
  }
  widen_at_ = lines_.size() == full_lines ? UINT64_MAX : lines_.size();
}

void FrequencySketch::halve() {
  constexpr uint64_t lowest_bits = 0x1111111111111111;
  int64_t rounded_down = 0;
  for (Line& line : lines_) {
    for (uint64_t& word : line) {
      rounded_down += std::popcount(word & lowest_bits);
      word = (word & ~lowest_bits) >> 1;
    }
  }
  uses_ = uses_ / 2 - rounded_down / 4;
}

}  // namespace bcsim
