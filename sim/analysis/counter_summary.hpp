// What a server's own totals say of its cache.
#pragma once

#include <array>

#include "common/clock.hpp"
#include "sim/analysis/counters.hpp"
#include "traces/formats/statistics_files.hpp"

namespace bcsim {

// Which lookups of two tiers a release counts as a miss once too often.
enum class DoubleCount : uint8_t { none, second_tier_lookups, caching_misses, unknown };
inline constexpr std::array<std::string_view, 4> double_count_names = {
    "none", "second_tier_lookups", "caching_misses", "unknown"};

struct CounterSummary {
  // `snapshots` are by file. `release` wins over any that they state. Throws InputError.
  static CounterSummary of(Statistics source, std::vector<std::vector<Snapshot>> snapshots,
                           std::optional<Release> release);

  Statistics source = Statistics::none;
  bool is_since_start = true;  // otherwise the figures are the difference of two snapshots
  std::optional<double> seconds;
  bool has_l1 = false;
  bool has_l2 = false;

  DoubleCount double_count = DoubleCount::unknown;
  double counted_hit_ratio = 0;  // as HBase shows it
  // The double count is undone in these, unless it is unknown.
  double reads = 0;
  double hits = 0;
  std::optional<double> caching_hit_ratio;
  std::optional<double> uncached_share;  // of the misses
  bool uncached_share_is_a_floor = false;
  bool caching_ratio_is_since_start = false;
  std::optional<double> failed_inserts;
  std::optional<double> failed_share;      // of the blocks that missed and were to be cached
  std::optional<double> oversized_blocks;  // between the log's last two lines

  // These are of the tier that holds the data.
  std::optional<double> used_bytes;
  std::optional<double> capacity_bytes;
  std::optional<double> evicted_blocks;
  std::optional<double> seconds_to_fill;  // at the rate at which it takes in blocks

  Nanos capture_duration = day;
  std::vector<std::string> warnings;
};

}  // namespace bcsim
