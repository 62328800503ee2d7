// Measures how often the ranges of a short capture hold what a replay with the whole history gets.
// It prints the tables of docs/validation.md, and fails if a row of the first is held less than 9
// times in 10.
//
// Usage: warm_coverage TRACE...
#include <algorithm>
#include <cmath>
#include <iostream>

#include <fmt/format.h>

#include "sim/evaluator/evaluator.hpp"
#include "sim/thresholds.hpp"
#include "sim/trials/saving.hpp"
#include "tests/coverage/window.hpp"
#include "traces/spool.hpp"

namespace bcsim::coverage {
namespace {

using trials::Outcome;

constexpr double least_coverage = 0.9;
// Each window has a start and a length, as shares of the trace's reads.
constexpr std::array<std::pair<double, double>, 3> windows = {
    {{0.7, 0.03}, {0.85, 0.1}, {0.4, 0.5}}};
constexpr std::array shares_of_the_footprint = {0.1, 0.3};
// A sample of half this size still gives each of HBase's 14 sizes of slot a bucket.
constexpr uint64_t least_bucket_cache = 128 * mib;
constexpr double sampled_share = 0.5;

enum class Start : uint8_t { listed, unlisted, sampled };
constexpr std::array<std::string_view, 3> start_names = {"With a listing", "Without a listing",
                                                         "Half of the blocks, listed"};

struct Change {
  std::string name;
  ServerConfig config;
  Overrides what_ifs;
};

ServerConfig server_with(bool has_buckets, uint64_t bytes) {
  const uint64_t heap = 4 * bytes;
  const uint64_t on_heap = has_buckets ? bytes / 8 : bytes;
  ServerConfig config{.jvm = {heap, heap}};
  config.site["hfile.block.cache.size"] = fmt::format("{:.9f}", ratio(on_heap, heap));
  if (has_buckets) {
    config.site["hbase.bucketcache.ioengine"] = "offheap";
    config.site["hbase.bucketcache.size"] = fmt::to_string(bytes / mib);
  }
  return config;
}

// The first is no change.
std::vector<Change> changes_of(bool has_buckets, uint64_t bytes, const Recorded& recorded) {
  const ServerConfig today = server_with(has_buckets, bytes);
  const auto with = [&](const std::string& key, const std::string& value) {
    ServerConfig config = today;
    config.site[key] = value;
    return config;
  };
  std::vector<Change> changes = {
      {"", today},
      {"Twice the size", server_with(has_buckets, 2 * bytes)},
      {"Half the size", server_with(has_buckets, bytes / 2)},
      {"Another policy", server_with(!has_buckets, std::max(bytes, least_bucket_cache))},
      has_buckets
          ? Change{"Other slots", with("hbase.bucketcache.bucket.sizes", "9216,17408,66560,132096")}
          : Change{"Another policy", with("hfile.block.cache.policy", "TinyLFU")},
      {"Compressed caching", with("hbase.block.data.cachecompressed", "true")},
      {"Scans do not cache", today, {{key_of(Switch::scan_caching), "false"}}}};
  std::vector<Store> stores = recorded.stores;
  std::ranges::stable_sort(stores, std::greater(), &Store::caching_data_reads);
  if (stores.size() < 2 || stores[1].caching_data_reads == 0) return changes;
  changes.push_back({"`IN_MEMORY`", today, {{key_of(Switch::in_memory, stores[0].table), "true"}}});
  changes.push_back(
      {"`BLOCKCACHE` off", today, {{key_of(Switch::block_cache, stores[1].table), "false"}}});
  return changes;
}

std::vector<Outcome> replay(const TraceOptions& trace, const std::vector<Change>& changes,
                            uint64_t warmup_reads) {
  Evaluator evaluator(
      trace, {.warmup = {.reads = warmup_reads}, .allows_absent_tables = true, .threads = 1}, true);
  std::vector<Run> runs;
  runs.reserve(changes.size());
  for (const Change& change : changes)
    runs.push_back(*run_of(change.config, change.what_ifs, Conditions::of(evaluator.head())));
  std::vector<Outcome> outcomes;
  for (const RunResult& result : evaluator.evaluate(runs, {Query::Figures::totals}).runs)
    outcomes.push_back(Outcome::of(result));
  return outcomes;
}

class Tally {
 public:
  void add(Range range, double truth, double slack = 0) {
    held_ += range.low - slack <= truth && truth <= range.high + slack ? 1 : 0;
    widths_.insert(std::ranges::lower_bound(widths_, range.high - range.low),
                   range.high - range.low);
  }
  size_t cases() const { return widths_.size(); }
  bool falls_short() const { return cases() > 0 && ratio(held_, cases()) < least_coverage; }
  std::string cells() const {
    if (widths_.empty()) return " | ";
    return fmt::format("{:.0f}% | {:.1f}", 100 * ratio(held_, cases()), 100 * widths_[cases() / 2]);
  }

 private:
  size_t held_ = 0;
  std::vector<double> widths_;  // ascending
};

struct Row {
  Tally hit_ratio;
  Tally saving;
};
using Table = std::map<std::string, Row>;
struct Report {
  Table by_cache;
  Table by_change;
};

void judge(Start start, const std::vector<Change>& changes, const std::vector<Outcome>& truths,
           const std::vector<Outcome>& outcomes, Report& report) {
  // Its range is about a point, so it counts as held to within half a point.
  if (start == Start::listed) {
    report.by_cache["The listed cache itself"].hit_ratio.add(
        outcomes[0].warm_hit_ratio, truths[0].hit_ratio(), threshold::wide_range);
  }
  for (size_t i = 1; i < changes.size(); ++i) {
    // A change that does nothing to this trace would be held for free.
    if (truths[i].storage_reads == truths[0].storage_reads || truths[0].storage_reads == 0)
      continue;
    const std::string_view policy = shape_of(changes[i].config).policy->about.name;
    const std::string name = fmt::format("{}, {}", start_names[static_cast<size_t>(start)],
                                         policy == "combined" ? "`combined`" : "on the heap");
    for (Row* row : {&report.by_cache[name], &report.by_change[changes[i].name]}) {
      row->hit_ratio.add(outcomes[i].warm_hit_ratio, truths[i].hit_ratio());
      row->saving.add(trials::saving_range(outcomes[0], outcomes[i]),
                      1 - truths[i].storage_reads / truths[0].storage_reads);
    }
  }
}

void print(std::string_view heading, const Table& table) {
  fmt::print("| {} | Cases | Hit ratio held | Width | Saving held | Width |\n", heading);
  fmt::print("|---|--:|--:|--:|--:|--:|\n");
  for (const auto& [name, row] : table) {
    fmt::print("| {} | {} | {} | {} |\n", name, row.hit_ratio.cases(), row.hit_ratio.cells(),
               row.saving.cells());
  }
  fmt::print("\n");
}

void measure(const TraceOptions& trace, Report& report) {
  Evaluator whole(trace, {.threads = 1}, true);
  const Recorded recorded = whole.recorded({});
  const TraceSummary summary = whole.summary();
  const auto part = [](double share, uint64_t amount) {
    return static_cast<uint64_t>(share * static_cast<double>(amount));
  };
  for (const bool has_buckets : {false, true}) {
    uint64_t bytes = 0;
    for (const double share : shares_of_the_footprint) {
      const uint64_t wanted = part(share, summary.footprint_bytes);
      if (has_buckets && bytes > 0 && wanted <= bytes) continue;
      bytes = std::max(wanted, has_buckets ? least_bucket_cache : 0);
      const std::vector<Change> changes = changes_of(has_buckets, bytes, recorded);
      const ServerConfig& today = changes.front().config;
      for (const auto& [start, length] : windows) {
        const Window window{part(start, summary.reads), part(length, summary.reads)};
        const std::vector<Outcome> truths =
            replay(capture_of(trace, today, {0, window.first_read + window.reads}), changes,
                   window.first_read);
        const auto listing = listing_of(trace, *run_of(today), window.first_read);
        for (const Start kind : {Start::listed, Start::unlisted, Start::sampled}) {
          const TraceOptions capture = kind == Start::unlisted
                                           ? capture_of(trace, today, window)
                                           : capture_of(trace, today, window, listing,
                                                        kind == Start::sampled ? sampled_share : 1);
          judge(kind, changes, truths, replay(capture, changes, 0), report);
        }
      }
    }
  }
}

}  // namespace
}  // namespace bcsim::coverage

int main(int count, char** words) try {
  using namespace bcsim::coverage;
  if (count < 2) bcsim::fail("usage: warm_coverage TRACE...");
  Report report;
  for (int i = 1; i < count; ++i) {
    bcsim::Spool spool({.paths = {words[i]}, .threads = 1});
    measure(spool.transcript_of(spool.options(), {}, {}), report);
  }
  print("Capture and cache", report.by_cache);
  print("Change", report.by_change);
  const auto falls_short = [](const auto& row) {
    return row.second.hit_ratio.falls_short() || row.second.saving.falls_short();
  };
  return std::ranges::any_of(report.by_cache, falls_short) ? 1 : 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
