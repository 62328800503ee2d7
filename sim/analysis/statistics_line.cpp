#include "sim/analysis/statistics_line.hpp"

#include <algorithm>
#include <cctype>

#include "common/error.hpp"
#include "common/expected.hpp"
#include "common/text.hpp"
#include "common/units.hpp"
#include "traces/formats/text/times.hpp"

namespace bcsim {
namespace {

// In a shape, 0 stands for any digit, and _ for a space or a T.
size_t find_shape(std::string_view text, std::string_view shape) {
  const auto fits = [](char letter, char wanted) {
    if (wanted == '0') return letter >= '0' && letter <= '9';
    return wanted == '_' ? letter == ' ' || letter == 'T' : letter == wanted;
  };
  const auto found = std::search(text.begin(), text.end(), shape.begin(), shape.end(), fits);
  return found == text.end() ? text.npos : static_cast<size_t>(found - text.begin());
}

// Log4j's ISO layouts may have a zone. Hadoop's console layout has a year of two digits.
std::string timestamp_in(std::string_view text) {
  constexpr std::string_view iso = "0000-00-00_00:00:00";
  constexpr std::string_view console = "00/00/00 00:00:00";
  if (const size_t at = find_shape(text, iso); at != text.npos) {
    const size_t end = text.find_first_not_of("0123456789.,+-:Z", at + iso.size());
    std::string stamp(text.substr(at, end - at));
    std::ranges::replace(stamp, ',', '.');
    stamp.erase(stamp.find_last_of("0123456789Z") + 1);
    return stamp;
  }
  const size_t at = find_shape(text, console);
  return at == text.npos ? "" : fmt::format("20{}", text.substr(at, console.size()));
}

}  // namespace

// A line that was copied from a web page has no-break spaces.
StatisticsLine::StatisticsLine(std::string_view text) : text_(text) {
  constexpr std::string_view no_break_space = "\u00a0";
  for (size_t at = 0; (at = text_.find(no_break_space, at)) != text_.npos;)
    text_.replace(at, no_break_space.size(), " ");
}

Counters StatisticsLine::counters() const {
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

std::optional<double> StatisticsLine::seconds() const {
  const auto time = Expected<Nanos>::from([&] { return parse_time(timestamp_in(text_)); });
  return time ? std::optional(static_cast<double>(*time) / second) : std::nullopt;
}

// A rotated log differs from the current one only after ".log".
std::string StatisticsLine::server() const {
  const std::string_view text = trim(text_);
  const size_t end = text.find_first_of(": \"[");
  if (end == text.npos || text[end] != ':' || find_shape(text.substr(0, end), "00_00") != text.npos)
    return "";
  const std::string_view name = text.substr(0, std::min(end, text.rfind(".log", end)));
  const bool is_line_number = name.find_first_not_of("0123456789") == name.npos;
  return is_line_number ? "" : std::string(name);
}

// Some locales put a comma into a number, so only a comma and a space end a value.
std::optional<std::string_view> StatisticsLine::value_of(std::string_view name) const {
  const std::string label = std::string(name) + "=";
  for (size_t at = 0; (at = text_.find(label, at)) != text_.npos; ++at) {
    if (at > 0 && std::isalpha(static_cast<unsigned char>(text_[at - 1])) != 0) continue;
    const std::string_view rest = std::string_view(text_).substr(at + label.size());
    return trim(rest.substr(0, rest.find(", ")));
  }
  return std::nullopt;
}

std::optional<double> StatisticsLine::count(const char* name) const {
  const std::optional<std::string_view> text = value_of(name);
  if (!text) return std::nullopt;
  // A log's layout may put more after the last value, such as a colour's code or JSON's fields.
  const std::string_view digits = text->substr(0, text->find_first_of(" \t\"\\\x1b"));
  return static_cast<double>(at_place(name, [&] { return parse_count(digits); }));
}

double StatisticsLine::required(const char* name) const {
  const std::optional<double> value = count(name);
  if (!value) fail("the line of statistics lacks {}=, so it was cut or wrapped; mend it", name);
  return *value;
}

// A cache that is over its size has less than nothing free.
std::optional<double> StatisticsLine::bytes(const char* name) const {
  const std::optional<std::string_view> text = value_of(name);
  if (!text) return std::nullopt;
  if (text->starts_with('-')) return 0;
  std::string size(*text);
  std::ranges::replace(size, ',', '.');
  return static_cast<double>(at_place(name, [&] { return parse_bytes(size); }));
}

}  // namespace bcsim
