#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "common/error.hpp"
#include "common/units.hpp"
#include "traces/formats/text/numbers.hpp"

namespace bcsim {

struct TimeUnit {
  int exponent = 9;   // a unit is ten to this power of nanoseconds
  int64_t epoch = 0;  // seconds from the unit's zero to 1970
};

struct NamedTimeUnit {
  std::string_view name;
  TimeUnit unit;
};

inline constexpr std::array<NamedTimeUnit, 5> column_time_units = {
    {{"s", {9}}, {"ms", {6}}, {"us", {3}}, {"ns", {0}}, {"filetime", {2, 11'644'473'600}}}};

// A time that is too large for its unit.
struct TimeRangeError : InputError {
  explicit TimeRangeError(std::string_view text);

  std::string_view likely_unit;  // as --columns spells it; empty if the time is too large for all
};

// A number of units, an ISO 8601 timestamp (UTC unless it says otherwise) or a time of day, without
// rounding error. YYYYMMDDhhmmss is a timestamp where it would otherwise be seconds, as no time has
// that many. Throws InputError.
Nanos parse_time(std::string_view text, TimeUnit unit = {});

// parse_time() for the cells of a CellGrid's column, quick for digits with at most one point.
class TimeParser {
 public:
  explicit TimeParser(TimeUnit unit) : unit_(unit) {}

  Nanos parse(std::string_view cell) {
    // Times that are near each other have their points in the same place. A point that is passed
    // over here is no digit, so the slow way below still finds it.
    if (point_ > cell.size() || (point_ < cell.size() && cell[point_] != '.'))
      point_ = std::min(cell.find('.'), cell.size());
    const size_t decimals = cell.size() - std::min(point_ + 1, cell.size());
    const auto exponent = static_cast<size_t>(unit_.exponent);
    uint64_t whole = 0;
    uint64_t fraction = 0;
    if (decimals <= exponent && load_digits({cell.data(), point_}, whole) &&
        (decimals == 0 || load_digits({cell.data() + point_ + 1, decimals}, fraction))) [[likely]] {
      const __uint128_t nanos = __uint128_t{whole} * powers[exponent] +
                                fraction * powers[exponent - decimals] - epoch_nanos_;
      if (nanos <= INT64_MAX) return static_cast<Nanos>(nanos);
    }
    return parse_time(cell, unit_);
  }

 private:
  static constexpr std::array<uint64_t, 10> powers = {
      1, 10, 100, 1'000, 10'000, 100'000, 1'000'000, 10'000'000, 100'000'000, 1'000'000'000};

  TimeUnit unit_;
  uint64_t epoch_nanos_ = static_cast<uint64_t>(unit_.epoch) * second;
  size_t point_ = SIZE_MAX;
};

}  // namespace bcsim
