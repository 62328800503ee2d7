#include "traces/formats/text/times.hpp"

#include <chrono>

#include "common/error.hpp"
#include "traces/formats/reading.hpp"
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
    if (!dated || take("Tt ")) {
      seconds += 3600 * number(2, 24);
      sound_ &= take(":");
      seconds += 60 * number(2, 59);
      if (take(":")) seconds += number(2, 60);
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
    const uint64_t value = plain_digits(digits(width)).value_or(largest + 1);
    sound_ &= value <= largest;
    return static_cast<int>(value);
  }

  int64_t date() {
    using namespace std::chrono;
    const year year_number(number(4, 9999));
    sound_ &= take("-/");
    const month month_number(number(2, 12));
    sound_ &= take("-/");
    const year_month_day civil(year_number, month_number, day(number(2, 31)));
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
};

__int128_t nanos_in_epoch(std::string_view text, TimeUnit unit) {
  if (const auto number = Decimal::parse(text)) {
    return number->scaled(unit.exponent).value_or(__int128_t{1} << 100);
  }
  if (const WideNanos stamp = TimestampParser(text).parse()) {
    return *stamp + __int128_t{unit.epoch} * second;
  }
  fail("the time {} is neither a number nor a timestamp like 2024-05-31T12:00:00.5Z",
       quoted_value(text));
}

}  // namespace

Nanos parse_time(std::string_view text, TimeUnit unit) {
  const __int128_t nanos = nanos_in_epoch(text, unit) - __int128_t{unit.epoch} * second;
  if (nanos > INT64_MAX || nanos <= INT64_MIN) {
    fail("the time {} is out of range (give its unit, as in --columns time=time:ms)",
         quoted_value(text));
  }
  return static_cast<Nanos>(nanos);
}

}  // namespace bcsim
