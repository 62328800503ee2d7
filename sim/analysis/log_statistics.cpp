// Each of HBase's caches logs one line of statistics every five minutes.
#include <algorithm>
#include <cctype>
#include <cmath>

#include "common/error.hpp"
#include "common/expected.hpp"
#include "common/text.hpp"
#include "common/units.hpp"
#include "sim/analysis/counters.hpp"
#include "traces/formats/text/times.hpp"
#include "traces/io/lines.hpp"

namespace bcsim {
namespace {

// The two tiers' timers start together, and a pause of the JVM may part their lines.
constexpr double most_seconds_between_tiers = 60;

class StatisticsLine {
 public:
  // A line that was copied from a web page has no-break spaces.
  explicit StatisticsLine(std::string_view text) : text_(text) {
    constexpr std::string_view no_break_space = "\u00a0";
    for (size_t at = 0; (at = text_.find(no_break_space, at)) != text_.npos;)
      text_.replace(at, no_break_space.size(), " ");
  }

  bool has(std::string_view name) const { return value_of(name).has_value(); }
  bool is_of_bucket_cache() const { return has("failedBlockAdditions"); }

  Counters counters() const {
    const auto misses = [&](const char* accesses, double hits) {
      // HBase reads its counters one after another, so the hits may be a little ahead.
      return std::max(0.0, required(accesses) - hits);
    };
    const double hits = required("hits");
    const double caching_hits = required("cachingHits");
    Counters counters{.hits = hits,
                      .misses = misses("accesses", hits),
                      .caching_hits = caching_hits,
                      .caching_misses = misses("cachingAccesses", caching_hits),
                      .evicted_blocks = required("evicted"),
                      .failed_inserts = count("failedBlockAdditions"),
                      .used_bytes = bytes("usedSize"),
                      .free_bytes = bytes(has("freeSize") ? "freeSize" : "free"),
                      .blocks = count(has("blockCount") ? "blockCount" : "blocks"),
                      .oversized_blocks = count("allocationFailCount")};
    if (const auto most = bytes("max"); most && counters.free_bytes)
      counters.used_bytes = std::max(0.0, *most - *counters.free_bytes);
    return counters;
  }

  // The usual layouts begin with the date and the time.
  std::optional<double> seconds() const {
    constexpr std::string_view usual = "2025-03-01 10:00:00";
    const size_t colon = text_.find(':', usual.find(':'));
    if (colon == text_.npos || text_.size() < colon + 6) return std::nullopt;
    const std::string_view stamp =
        std::string_view(text_).substr(colon - usual.find(':'), usual.size());
    if (stamp[4] != '-') return std::nullopt;
    const auto time = Expected<Nanos>::from([&] { return parse_time(stamp); });
    return time ? std::optional(static_cast<double>(*time) / second) : std::nullopt;
  }

 private:
  // Some locales put a comma into a number, so only a comma and a space end a value.
  std::optional<std::string_view> value_of(std::string_view name) const {
    const std::string label = std::string(name) + "=";
    for (size_t at = 0; (at = text_.find(label, at)) != text_.npos; ++at) {
      if (at > 0 && std::isalpha(static_cast<unsigned char>(text_[at - 1])) != 0) continue;
      const std::string_view rest = std::string_view(text_).substr(at + label.size());
      return trim(rest.substr(0, rest.find(", ")));
    }
    return std::nullopt;
  }

  std::optional<double> count(const char* name) const {
    const std::optional<std::string_view> text = value_of(name);
    if (!text) return std::nullopt;
    // A log's layout may put more after the last value, such as a colour's code or JSON's fields.
    const std::string_view digits = text->substr(0, text->find_first_of(" \t\"\x1b"));
    return static_cast<double>(at_place(name, [&] { return parse_count(digits); }));
  }

  double required(const char* name) const {
    const std::optional<double> value = count(name);
    if (!value) fail("the line of statistics lacks {}=, so it was cut or wrapped; mend it", name);
    return *value;
  }

  // A cache that is over its size has less than nothing free.
  std::optional<double> bytes(const char* name) const {
    const std::optional<std::string_view> text = value_of(name);
    if (!text) return std::nullopt;
    if (text->starts_with('-')) return 0;
    std::string size(*text);
    std::ranges::replace(size, ',', '.');
    return static_cast<double>(at_place(name, [&] { return parse_bytes(size); }));
  }

  std::string text_;
};

std::optional<Release> release_in(std::string_view line) {
  constexpr std::string_view label = "VersionInfo: HBase ";
  const size_t at = line.find(label);
  if (at == line.npos) return std::nullopt;
  const std::string_view name = line.substr(at + label.size());
  const auto release = Expected<Release>::from(
      [&] { return Release::parse(name.substr(0, name.find_first_not_of("0123456789."))); });
  return release ? std::optional(*release) : std::nullopt;
}

Counters sum_of(const Counters& l1, Counters l2) {
  l2.hits += l1.hits;
  l2.misses += l1.misses;
  for (const auto member :
       {&Counters::caching_hits, &Counters::caching_misses, &Counters::evicted_blocks})
    l2.*member = (l2.*member).value_or(0) + (l1.*member).value_or(0);
  return l2;
}

void add_line(std::vector<Snapshot>& snapshots, const StatisticsLine& line, Snapshot fresh) {
  const auto tier = line.is_of_bucket_cache() ? &Snapshot::l2 : &Snapshot::l1;
  fresh.seconds = line.seconds();
  const bool is_new_moment = snapshots.empty() || snapshots.back().*tier ||
                             std::abs(snapshots.back().seconds.value_or(0) -
                                      fresh.seconds.value_or(0)) > most_seconds_between_tiers;
  Snapshot& snapshot = is_new_moment ? snapshots.emplace_back(std::move(fresh)) : snapshots.back();
  snapshot.*tier = snapshot.whole = line.counters();
  snapshot.has_late_counter |= snapshot.whole.oversized_blocks.has_value();
  if (snapshot.l1 && snapshot.l2) snapshot.whole = sum_of(*snapshot.l1, *snapshot.l2);
}

}  // namespace

std::vector<Snapshot> read_log_statistics(Input input) {
  const std::string name = input.name();
  std::vector<Snapshot> snapshots;
  std::optional<Release> release;
  for (Lines lines(std::move(input)); const auto text = lines.next();) {
    if (const std::optional<Release> stated = release_in(*text)) release = stated;
    const StatisticsLine line(*text);
    if (!line.has("cachingAccesses")) continue;
    // A log that is being written may end in the middle of a line.
    if (!lines.is_terminated() && !line.has("evictedPerRun") && !snapshots.empty()) break;
    const std::string place = fmt::format("{}:{}", name, lines.number());
    at_place(place, [&] { add_line(snapshots, line, {.place = place, .release = release}); });
  }
  return snapshots;
}

}  // namespace bcsim
