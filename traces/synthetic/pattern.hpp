// The textbook access patterns, as traces of reads.
#pragma once

#include <array>
#include <memory>
#include <string_view>

#include "traces/rows.hpp"

namespace bcsim {

struct Pattern {
  enum class Kind { zipf, uniform, loop, scan };
  static constexpr std::array<std::string_view, 4> names = {"zipf", "uniform", "loop", "scan"};

  Kind kind = Kind::zipf;
  uint64_t reads = 1'000'000;
  uint64_t keys = 100'000;  // a scan never repeats a key, so it has as many as reads
  double skew = 0.9;
  // Each key has one size, uniform in this inclusive range.
  uint32_t smallest = 64 * kib;
  uint32_t largest = 64 * kib;
  uint64_t seed = 1;
};

std::unique_ptr<RowSource> generate_rows(const Pattern& pattern);

}  // namespace bcsim
