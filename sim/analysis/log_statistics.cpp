// Each of HBase's caches logs one line of statistics every five minutes.
#include <algorithm>
#include <cmath>

#include "common/error.hpp"
#include "common/expected.hpp"
#include "sim/analysis/statistics_line.hpp"
#include "traces/io/lines.hpp"

namespace bcsim {
namespace {

// The two tiers' timers start together, and a pause of the JVM may part their lines.
constexpr double most_seconds_between_tiers = 60;

std::optional<Release> release_in(std::string_view line) {
  constexpr std::string_view label = "VersionInfo: HBase ";
  const size_t at = line.find(label);
  if (at == line.npos) return std::nullopt;
  const std::string_view name = line.substr(at + label.size());
  const auto release = Expected<Release>::from(
      [&] { return Release::parse(name.substr(0, name.find_first_not_of("0123456789."))); });
  return release ? std::optional(*release) : std::nullopt;
}

bool tells_of_a_start(std::string_view line) {
  return std::ranges::any_of(std::array{"Allocating BlockCache", "Allocating LruBlockCache",
                                        "Allocating onheap LruBlockCache"},
                             [&](const char* words) { return line.find(words) != line.npos; });
}

Snapshot snapshot_of(const StatisticsLine& line, Snapshot snapshot) {
  snapshot.whole = line.counters();
  (line.is_of_bucket_cache() ? snapshot.l2 : snapshot.l1) = snapshot.whole;
  snapshot.has_late_counter = snapshot.whole.oversized_blocks.has_value();
  snapshot.server = line.server();
  return snapshot;
}

// Each has one tier, or else it marks a start and has none.
std::vector<Snapshot> read_lines(Input input) {
  const std::string name = input.name();
  std::vector<Snapshot> found;
  std::optional<Release> release;
  for (Lines lines(std::move(input)); const auto text = lines.next();) {
    if (const std::optional<Release> stated = release_in(*text)) release = stated;
    const bool is_start = tells_of_a_start(*text);
    if (!is_start && text->find("cachingAccesses=") == text->npos) continue;
    const StatisticsLine line(*text);
    // A log that is being written may end in the middle of a line.
    if (!lines.is_terminated() && !line.has("evictedPerRun") && !found.empty()) break;
    const Snapshot bare{.place = fmt::format("{}:{}", name, lines.number()),
                        .seconds = line.seconds(),
                        .release = release,
                        .follows_a_start = is_start};
    found.push_back(is_start ? bare
                             : at_place(bare.place, [&] { return snapshot_of(line, bare); }));
  }
  return found;
}

// Over rotated logs, grep gives the lines out of order.
void put_in_order(std::vector<Snapshot>& lines) {
  if (std::ranges::all_of(lines, [](const Snapshot& line) { return line.seconds.has_value(); }))
    std::ranges::stable_sort(lines, {}, &Snapshot::seconds);
  for (size_t i = 1; i < lines.size(); ++i)
    lines[i].follows_a_start |= !lines[i - 1].l1 && !lines[i - 1].l2;
  std::erase_if(lines, [](const Snapshot& line) { return !line.l1 && !line.l2; });
}

// Two servers' counters take turns: both grow, and one stays below the other.
void refuse_two_servers(const std::vector<Snapshot>& lines, bool of_l2) {
  std::vector<double> reads;
  for (const Snapshot& line : lines) {
    if (line.follows_a_start) reads.clear();
    if (line.l2.has_value() != of_l2) continue;
    reads.push_back(line.whole.lookups());
    if (reads.size() < 4) continue;
    const double* const last = &reads[reads.size() - 4];
    const bool both_grow = last[0] <= last[2] && last[1] <= last[3];
    if (!both_grow || (last[2] >= last[1] && last[3] >= last[0])) continue;
    fail(
        "{}: the counters go down and up by turns, so the lines are of two servers, or the clock "
        "was set back; inspect one server at a time, or only the lines after this one",
        line.place);
  }
}

Counters sum_of(const Counters& l1, Counters l2) {
  l2.hits += l1.hits;
  l2.misses += l1.misses;
  for (const auto member :
       {&Counters::caching_hits, &Counters::caching_misses, &Counters::evicted_blocks})
    l2.*member = (l2.*member).value_or(0) + (l1.*member).value_or(0);
  return l2;
}

// It is infinite unless the two lines could be those of one moment's tiers.
double seconds_between_tiers(const Snapshot& earlier, const Snapshot& later) {
  const double gap = std::abs(later.seconds.value_or(0) - earlier.seconds.value_or(0));
  const bool fit = earlier.l1.has_value() != later.l1.has_value() && !later.follows_a_start &&
                   earlier.server == later.server && gap <= most_seconds_between_tiers;
  return fit ? gap : HUGE_VAL;
}

// An excerpt more often begins between a moment's two lines than it ends there, so this works
// backwards.
std::vector<Snapshot> with_tiers_joined(std::vector<Snapshot> lines) {
  std::vector<Snapshot> moments;
  while (!lines.empty()) {
    Snapshot& moment = moments.emplace_back(std::move(lines.back()));
    lines.pop_back();
    if (lines.empty()) break;
    const Snapshot& other = lines.back();
    const double gap = seconds_between_tiers(other, moment);
    if (std::isinf(gap) ||
        (lines.size() > 1 && seconds_between_tiers(lines.end()[-2], other) < gap))
      continue;
    moment.l1 = other.l1 ? other.l1 : moment.l1;
    moment.l2 = other.l2 ? other.l2 : moment.l2;
    moment.whole = sum_of(moment.l1.value(), moment.l2.value());
    moment.has_late_counter |= other.has_late_counter;
    moment.follows_a_start = other.follows_a_start;
    lines.pop_back();
  }
  std::ranges::reverse(moments);
  return moments;
}

}  // namespace

std::vector<Snapshot> read_log_statistics(Input input) {
  std::vector<Snapshot> lines = read_lines(std::move(input));
  put_in_order(lines);
  for (const bool of_l2 : {false, true}) refuse_two_servers(lines, of_l2);
  return with_tiers_joined(std::move(lines));
}

}  // namespace bcsim
