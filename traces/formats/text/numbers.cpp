#include "traces/formats/text/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <string>

#include "common/error.hpp"
#include "traces/formats/reader_context.hpp"

namespace bcsim {
namespace {

constexpr __int128_t largest_decimal = __int128_t{1} << 120;
constexpr std::string_view decimal_digits = "0123456789";

std::optional<uint64_t> all_in_base(std::string_view text, int base) {
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

bool take_minus(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

// "1,234,567" without its separators; nothing unless they are alike and three digits apart.
std::optional<std::string> ungrouped(std::string_view text) {
  const size_t lead = std::min(text.find_first_not_of(decimal_digits), text.size());
  std::string digits(text.substr(0, lead));
  text.remove_prefix(lead);
  if (text.empty()) return digits;
  if (lead == 0 || lead > 3 || digits.front() == '0') return std::nullopt;
  for (const std::string_view separator : {",", ".", " ", "'", "_", "\u00a0", "\u202f", "\u2019"}) {
    if (!text.starts_with(separator)) continue;
    while (text.starts_with(separator) && plain_digits(text.substr(separator.size(), 3)) &&
           text.size() >= separator.size() + 3) {
      digits += text.substr(separator.size(), 3);
      text.remove_prefix(separator.size() + 3);
    }
    break;
  }
  return text.empty() ? std::optional(digits) : std::nullopt;
}

void refuse_lost_digits(Decimal number, std::string_view text, std::string_view column) {
  if (number.exponent > 0 && number.digits > 9)
    fail("the {} {} has lost digits, as in a spreadsheet", column, quoted_value(text));
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  Decimal number;
  const bool negative = take_minus(text);
  if (const size_t letter = text.find_first_of("eE"); letter != std::string_view::npos) {
    std::string_view power = text.substr(letter + 1);
    const int sign = take_minus(power) ? -1 : 1;
    const auto magnitude = plain_digits(power);
    if (!magnitude || *magnitude > 400) return std::nullopt;
    number.exponent = sign * static_cast<int>(*magnitude);
    text = text.substr(0, letter);
  }
  std::string_view fraction;
  const size_t mark = text.find_last_of(".,");
  if (mark != std::string_view::npos && text.find(text[mark]) == mark) {
    fraction = text.substr(mark + 1);
    text = text.substr(0, mark);
  }
  const auto whole = ungrouped(text);
  if (!whole || whole->size() + fraction.size() == 0 ||
      fraction.find_first_not_of(decimal_digits) != std::string_view::npos) {
    return std::nullopt;
  }
  for (const char digit : *whole) {
    if (number.digits > largest_decimal) return std::nullopt;
    number.digits = number.digits * 10 + (digit - '0');
  }
  for (const char digit : fraction.substr(0, 400)) {
    if (number.digits > largest_decimal) break;
    number.digits = number.digits * 10 + (digit - '0');
    --number.exponent;
  }
  if (negative) number.digits = -number.digits;
  return number;
}

std::optional<__int128_t> Decimal::scaled(int shift) const {
  __int128_t value = digits < 0 ? -digits : digits;
  for (int power = exponent + shift; power > 0; --power) {
    if (value > largest_decimal) return std::nullopt;
    value *= 10;
  }
  for (int power = exponent + shift; power < 0; ++power)
    value = (value + (power == -1 ? 5 : 0)) / 10;
  return digits < 0 ? -value : value;
}

uint64_t whole_number(std::string_view text, std::string_view column) {
  if (const auto value = plain_digits(text)) return *value;
  if (text.empty()) fail("the {} is missing", column);
  const auto refuse = [&](std::string_view fault) {
    fail("the {} {} {}", column, quoted_value(text), fault);
  };
  if (text.starts_with("0x") || text.starts_with("0X")) {
    if (const auto value = all_in_base(text.substr(2), 16)) return *value;
  }
  if (const auto digits = ungrouped(text)) {
    // A size has no fraction, so "65,536" is grouped; but "64,000" and "1.024" could be either.
    const bool one_mark = digits->size() + 1 == text.size();
    if (one_mark && (text.ends_with(",000") || text.find('.') != std::string_view::npos)) {
      refuse("could have decimals or grouped thousands, and should be plain digits");
    }
    if (const auto value = all_in_base(*digits, 10)) return *value;
  }
  auto number = Decimal::parse(text);
  if (!number) fail("the {} {} is not a whole number", column, quoted_value(text));
  if (number->digits < 0) refuse("is negative");
  for (; number->exponent < 0; ++number->exponent, number->digits /= 10) {
    if (number->digits % 10 != 0) refuse("is not a whole number");
  }
  const auto value = number->scaled(0);
  if (!value || *value > UINT64_MAX) fail("the {} {} is too large", column, quoted_value(text));
  refuse_lost_digits(*number, text, column);
  return static_cast<uint64_t>(*value);
}

void refuse_rounded_number(std::string_view text, std::string_view column) {
  // Without the exponent's sign, it could be a name in hexadecimal.
  if (text.size() < 3 || text[text.size() - 3] != '+') return;
  if (const auto number = Decimal::parse(text)) refuse_lost_digits(*number, text, column);
}

}  // namespace bcsim
