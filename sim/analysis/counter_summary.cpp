#include "sim/analysis/counter_summary.hpp"

#include <algorithm>
#include <cmath>

#include "common/error.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/metrics/result.hpp"
#include "sim/whatif/what_ifs.hpp"

namespace bcsim {
namespace {

// A capture's start stops mattering after two fills of the cache, and as much again is measured.
constexpr double fills_in_a_capture = 4;
// The counters of two tiers are read one after another, while reads go on.
constexpr double same_count = 0.005;

// Dumps may have no clock, but their counters only grow while the server runs.
std::vector<Snapshot> in_order(Statistics source, std::vector<std::vector<Snapshot>> files) {
  std::erase_if(files, [](const auto& file) { return file.empty(); });
  if (files.empty()) {
    fail(
        "the log has none of the cache's lines of statistics, which have cachingAccesses=. A "
        "RegionServer logs them every five minutes, at INFO level, or at DEBUG before 1.0. For a "
        "log whose TRACE lines come late, pass --format hbase-log");
  }
  const bool is_log = source == Statistics::log;
  std::ranges::stable_sort(files, {}, [&](const std::vector<Snapshot>& file) {
    const Snapshot& first = file.front();
    return std::pair((is_log ? first.seconds : first.start_time).value_or(0),
                     first.whole.lookups());
  });
  std::vector<Snapshot> all;
  for (const std::vector<Snapshot>& file : files) {
    if (is_log && !all.empty() && file.front().seconds < all.back().seconds) {
      fail("{} and {} overlap in time, so they may be of two servers; inspect one at a time",
           all.back().place, file.front().place);
    }
    all.insert(all.end(), file.begin(), file.end());
  }
  for (const Snapshot& snapshot : all) {
    if (snapshot.server == all.front().server || snapshot.server.empty() ||
        all.front().server.empty())
      continue;
    fail("{} and {} are of two servers; inspect one at a time", all.front().place, snapshot.place);
  }
  // A log may begin or end between the lines of its two tiers.
  const auto has_both = [](const Snapshot& one) { return one.l1 && one.l2; };
  if (all.size() > 1 && has_both(all[all.size() - 2]) && !has_both(all.back()) && is_log)
    all.pop_back();
  return all;
}

constexpr std::array growing_counters = {&Counters::caching_hits, &Counters::caching_misses,
                                         &Counters::evicted_blocks, &Counters::failed_inserts};

bool continues(const Snapshot& earlier, const Snapshot& later) {
  return !later.follows_a_start && earlier.start_time == later.start_time &&
         earlier.l1.has_value() == later.l1.has_value() &&
         earlier.l2.has_value() == later.l2.has_value() && later.whole.hits >= earlier.whole.hits &&
         later.whole.lookups() >= earlier.whole.lookups();
}

Counters since(const Counters& earlier, Counters later) {
  const auto growth = [](double from, double to) { return std::max(0.0, to - from); };
  later.hits = growth(earlier.hits, later.hits);
  later.misses = growth(earlier.misses, later.misses);
  for (const auto counter : growing_counters) {
    const std::optional<double> from = earlier.*counter;
    const std::optional<double> to = later.*counter;
    later.*counter = from && to ? std::optional(growth(*from, *to)) : std::nullopt;
  }
  return later;
}

Snapshot since(const Snapshot& earlier, Snapshot later) {
  later.whole = since(earlier.whole, later.whole);
  if (earlier.l1 && later.l1) later.l1 = since(*earlier.l1, *later.l1);
  if (earlier.l2 && later.l2) later.l2 = since(*earlier.l2, *later.l2);
  later.uptime.reset();
  if (earlier.seconds && later.seconds > earlier.seconds)
    later.uptime = later.seconds.value() - *earlier.seconds;
  return later;
}

DoubleCount double_count_in(Release release) {
  if (release.in(profile::typed_reads_ask_one_tier)) return DoubleCount::unknown;
  if (release.in(profile::combined_counts_l1_miss_too)) return DoubleCount::second_tier_lookups;
  return release.in(profile::combined_counts_repeat_miss) ? DoubleCount::caching_misses
                                                          : DoubleCount::none;
}

// The counters are from the server's start, and they win over the release, as vendors patch it.
DoubleCount double_count_in(const Snapshot& last, std::optional<Release> release) {
  const DoubleCount stated = release ? double_count_in(*release) : DoubleCount::unknown;
  if (!last.l1 && !last.l2) return stated == DoubleCount::none ? stated : DoubleCount::unknown;
  if (!last.l2 || last.l2->lookups() == 0) return DoubleCount::none;
  if (!last.l1) {
    if (stated == DoubleCount::second_tier_lookups) return DoubleCount::none;
    return release || last.has_late_counter ? stated : DoubleCount::none;
  }
  if (std::abs(last.l1->misses - last.l2->lookups()) <= same_count * last.l2->lookups())
    return DoubleCount::second_tier_lookups;
  if (release && stated != DoubleCount::second_tier_lookups) return stated;
  return last.has_late_counter ? DoubleCount::caching_misses : DoubleCount::none;
}

Counters counted_once(const Snapshot& counted, DoubleCount double_count) {
  Counters once = counted.whole;
  if (double_count == DoubleCount::caching_misses && once.caching_misses) {
    *once.caching_misses /= 2;
    once.misses = std::max(0.0, once.misses - *once.caching_misses);
  } else if (double_count == DoubleCount::second_tier_lookups) {
    const Counters& l2 = counted.l2.value();
    once.misses = l2.misses;
    if (once.caching_hits && once.caching_misses) {
      // Nearly all reads that do not cache are of data, so their hits are in the second tier.
      const double l2_hits = l2.hits - (once.hits - *once.caching_hits);
      once.caching_misses = l2.caching_misses.value_or((*once.caching_misses - l2_hits) / 2);
    }
  }
  if (once.caching_misses) once.caching_misses = std::clamp(*once.caching_misses, 0.0, once.misses);
  return once;
}

void add_caching_reads(CounterSummary& summary, const Counters& once, const Snapshot& last) {
  if (once.caching_hits && once.caching_misses) {
    const double reads = *once.caching_hits + *once.caching_misses;
    if (reads > 0) summary.caching_hit_ratio = std::min(1.0, *once.caching_hits / reads);
    if (once.misses > 0) summary.uncached_share = 1 - *once.caching_misses / once.misses;
    return;
  }
  if (!last.caching_hit_ratio || summary.double_count == DoubleCount::second_tier_lookups) return;
  summary.caching_hit_ratio = last.caching_hit_ratio;
  summary.caching_ratio_is_since_start = !summary.is_since_start;
  // Caching reads have at most all the hits, and their ratio then bounds their misses.
  const double most_misses = ratio(once.hits, *last.caching_hit_ratio) - once.hits;
  if (!summary.is_since_start || *last.caching_hit_ratio == 0 || most_misses >= once.misses) return;
  summary.uncached_share = 1 - most_misses / once.misses;
  summary.uncached_share_is_a_floor = true;
}

void add_room(CounterSummary& summary, const Snapshot& counted, double inserts) {
  const Counters& tier =
      summary.has_l2 && counted.l2.value().used_bytes ? counted.l2.value() : counted.whole;
  summary.evicted_blocks = tier.evicted_blocks;
  if (!tier.used_bytes || !tier.free_bytes) return;
  summary.used_bytes = tier.used_bytes;
  summary.capacity_bytes = *tier.used_bytes + *tier.free_bytes;
  if (!summary.seconds || inserts == 0) return;
  const double block_bytes =
      tier.blocks > 0 ? *tier.used_bytes / tier.blocks.value() : double{usual_block_size};
  summary.seconds_to_fill =
      ratio(*summary.capacity_bytes, block_bytes * inserts) * *summary.seconds;
}

Nanos capture_duration_for(std::optional<double> seconds_to_fill) {
  for (const Nanos duration : {10 * minute, hour, 6 * hour}) {
    if (seconds_to_fill && fills_in_a_capture * *seconds_to_fill <= ratio(duration, second))
      return duration;
  }
  return day;
}

}  // namespace

CounterSummary CounterSummary::of(Statistics source, std::vector<std::vector<Snapshot>> snapshots,
                                  std::optional<Release> release) {
  const std::vector<Snapshot> all = in_order(source, std::move(snapshots));
  const Snapshot& last = all.back();
  size_t first = all.size() - 1;
  while (first > 0 && continues(all[first - 1], all[first])) --first;
  CounterSummary summary{.source = source, .is_since_start = first + 1 == all.size()};
  if (first > 0 && all[first - 1].whole.lookups() > 0 &&
      (all[first].follows_a_start || all[first - 1].start_time != all[first].start_time ||
       all[first - 1].whole.lookups() > all[first].whole.lookups())) {
    summary.warnings.push_back(
        fmt::format("the counters begin anew at {}, as after a restart, so nothing earlier is used",
                    all[first].place));
  }
  if (source == Statistics::log && all.size() > 1 && !last.seconds) {
    summary.warnings.emplace_back(
        "the lines have no date and time that bcsim knows, so it takes them in the order given");
  }
  const Snapshot counted = summary.is_since_start ? last : since(all[first], last);
  if (counted.whole.lookups() == 0) {
    fail("{}: the cache has had no reads{}; look again while the server is busy", last.place,
         summary.is_since_start ? "" : " since " + all[first].place);
  }
  summary.seconds = counted.uptime;
  summary.has_l1 = last.l1.has_value();
  summary.has_l2 = last.l2 && last.l2->lookups() > 0;
  summary.double_count = double_count_in(last, release ? release : last.release);
  summary.counted_hit_ratio = counted.whole.hits / counted.whole.lookups();
  const Counters once = counted_once(counted, summary.double_count);
  summary.reads = once.lookups();
  summary.hits = once.hits;
  add_caching_reads(summary, once, last);
  const double inserts =
      once.caching_misses.value_or(once.misses * (1 - summary.uncached_share.value_or(0)));
  summary.failed_inserts = once.failed_inserts;
  if (once.failed_inserts && inserts > 0) summary.failed_share = *once.failed_inserts / inserts;
  summary.oversized_blocks = last.whole.oversized_blocks;
  add_room(summary, counted, inserts);
  summary.capture_duration = capture_duration_for(summary.seconds_to_fill);
  return summary;
}

}  // namespace bcsim
