#include "traces/formats/text/times.hpp"

#include <chrono>

#include "common/error.hpp"
#include "traces/formats/reader_context.hpp"
#include "traces/formats/text/numbers.hpp"

namespace bcsim {
namespace {

using WideNanos = std::optional<__int128_t>;

class TimestampParser {
 public:
  explicit TimestampParser(std::string_view text) : rest_(text) {}

  WideNanos parse() {
    int64_t seconds = 0;
    const bool dated = rest_.size() > 4 && plain_digits(rest_.substr(0, 4));
    if (dated) seconds = date();
    WideNanos nanos = 0;
    if (!dated || take("Tt ") || (basic_ && !rest_.empty())) {
      seconds += 3600 * number(2, 24);
      sound_ &= basic_ || take(":");
      seconds += 60 * number(2, 59);
      if (basic_ || take(":")) seconds += number(2, 60);
      if (take(".,")) nanos = fraction();
      seconds -= zone();
    }
    if (!sound_ || !rest_.empty() || !nanos) return std::nullopt;
    return __int128_t{seconds} * second + *nanos;
  }

 private:
  bool take(std::string_view any_of) {
    const bool found = !rest_.empty() && any_of.find(rest_.front()) != std::string_view::npos;
    if (found) rest_.remove_prefix(1);
    return found;
  }

  std::string_view digits(size_t at_most) {
    const std::string_view taken =
        rest_.substr(0, std::min(rest_.find_first_not_of("0123456789"), at_most));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  int number(size_t width, uint64_t largest) {
    const std::string_view text = digits(width);
    const uint64_t value = plain_digits(text).value_or(largest + 1);
    sound_ &= value <= largest && (!basic_ || text.size() == width);
    return static_cast<int>(value);
  }

  int64_t date() {
    using namespace std::chrono;
    const year year_number(number(4, 9999));
    basic_ = !take("-/");
    const month month_number(number(2, 12));
    sound_ &= basic_ || take("-/");
    const year_month_day civil(year_number, month_number, std::chrono::day(number(2, 31)));
    sound_ &= civil.ok();
    return sound_ ? sys_seconds(sys_days(civil)).time_since_epoch().count() : 0;
  }

  WideNanos fraction() {
    const std::string_view decimals = digits(19);
    const auto value = plain_digits(decimals);
    return value ? Decimal{*value, -static_cast<int>(decimals.size())}.scaled(9) : std::nullopt;
  }

  int zone() {
    take(" ");
    if (rest_ == "Z" || rest_ == "z" || rest_ == "UTC" || rest_ == "GMT") rest_ = {};
    const int sign = rest_.starts_with('-') ? -1 : 1;
    if (!take("+-")) return 0;
    const int hours = number(2, 23);
    take(":");
    return sign * (3600 * hours + (rest_.empty() ? 0 : 60 * number(2, 59)));
  }

  std::string_view rest_;
  bool sound_ = true;
  bool basic_ = false;  // ISO 8601's form without separators
};

bool fits(__int128_t nanos) { return nanos <= INT64_MAX && nanos > INT64_MIN; }

__int128_t nanos_since_1970(std::string_view text, TimeUnit unit) {
  if (unit.exponent == TimeUnit().exponent && text.size() >= 14 &&
      plain_digits(text.substr(0, 14))) {
    if (const WideNanos stamp = TimestampParser(text).parse(); stamp && *stamp >= 0 && fits(*stamp))
      return *stamp;
  }
  if (const auto number = Decimal::parse(text)) {
    return number->scaled(unit.exponent).value_or(__int128_t{1} << 100) -
           __int128_t{unit.epoch} * second;
  }
  if (const WideNanos stamp = TimestampParser(text).parse()) return *stamp;
  fail("the time {} is neither a number nor a timestamp like 2024-05-31T12:00:00.5Z",
       quoted_value(text));
}

// The unit that makes it a date from 1990 to 2050. Any other time counts from some start, and then
// most often in microseconds.
std::string_view likely_unit_of(std::string_view text) {
  constexpr Nanos year = 365 * 86400 * second;
  if (!Decimal::parse(text)) return {};
  for (const auto& [name, unit] : column_time_units) {
    const __int128_t nanos = nanos_since_1970(text, unit);
    if (nanos > 20 * year && nanos < 80 * year) return name;
  }
  if (fits(nanos_since_1970(text, {3}))) return "us";
  return fits(nanos_since_1970(text, {0})) ? "ns" : "";
}

}  // namespace

TimeRangeError::TimeRangeError(std::string_view text)
    : InputError(fmt::format("the time {} is out of range", quoted_value(text))),
      likely_unit(likely_unit_of(text)) {}

Nanos parse_time(std::string_view text, TimeUnit unit) {
  const __int128_t nanos = nanos_since_1970(text, unit);
  if (!fits(nanos)) throw TimeRangeError(text);
  return static_cast<Nanos>(nanos);
}

}  // namespace bcsim
