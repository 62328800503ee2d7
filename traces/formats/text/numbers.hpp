// Numbers in the cells of a trace.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "traces/io/little_endian.hpp"

namespace bcsim {

// Only 1 to 19 digits, which always fit.
inline std::optional<uint64_t> plain_digits(std::string_view text) {
  if (text.empty() || text.size() > 19) return std::nullopt;
  uint64_t value = 0;
  for (const char letter : text) {
    const auto digit = static_cast<uint8_t>(letter - '0');
    if (digit > 9) return std::nullopt;
    value = value * 10 + digit;
  }
  return value;
}

// One to eight digits at once. Sets bits of `faults` for any other letter.
[[gnu::always_inline]] inline uint64_t load_few_digits(const char* digits, size_t count,
                                                       uint64_t& faults) {
  uint64_t word = (load<uint64_t>(digits) ^ 0x3030303030303030) << (64 - 8 * count);
  faults |= (word | (word + 0x0606060606060606)) & 0xf0f0f0f0f0f0f0f0;
  // Each product adds every second group, scaled, to its neighbour: pairs, then fours, then all.
  word = (word * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ff;
  word = (word * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffff;
  return word * (1 + (uint64_t{10'000} << 32)) >> 32;
}

// Only digits that fit in 64 bits, from a part of a CellGrid's cell. Returns whether it set
// `value`.
[[gnu::always_inline]] inline bool load_digits(std::string_view text, uint64_t& value) {
  uint64_t faults = 0;
  if (text.size() - 1 < 8) [[likely]] {
    value = load_few_digits(text.data(), text.size(), faults);
    return faults == 0;
  }
  if (text.empty() || text.size() > 20) return false;
  size_t done = (text.size() - 1) % 8 + 1;
  for (value = load_few_digits(text.data(), done, faults); done < text.size(); done += 8) {
    const __uint128_t longer =
        __uint128_t{value} * 100'000'000 + load_few_digits(text.data() + done, 8, faults);
    value = static_cast<uint64_t>(longer);
    faults |= static_cast<uint64_t>(longer >> 64);
  }
  return faults == 0;
}

// load_digits() for a column whose lengths vary around eight, where a branch would be guessed
// wrong.
[[gnu::always_inline]] inline bool load_uneven_digits(std::string_view text, uint64_t& value) {
  if (text.size() - 1 >= 16) return load_digits(text, value);
  const size_t low = std::min<size_t>(text.size(), 8);
  const size_t high = text.size() - low;
  uint64_t faults = 0;
  // With no high digits, the first is read in their place, and then counts for nothing.
  value =
      load_few_digits(text.data(), std::max<size_t>(high, 1), faults) * (high > 0) * 100'000'000 +
      load_few_digits(text.data() + high, low, faults);
  return faults == 0;
}

// Also "0x1f", "4096.0", "4.096e3" and "1,048,576". Throws InputError, naming `column`.
uint64_t whole_number(std::string_view text, std::string_view column);

// Throws InputError, naming `column`, if the text is a long number cut short, like "1.23457E+18".
void refuse_rounded_number(std::string_view text, std::string_view column);

// load_digits(), if the cell is spelled the one way that a number prints: "007" is text.
[[gnu::always_inline]] inline bool load_numeric_key(std::string_view text, uint64_t& number) {
  return load_uneven_digits(text, number) && (text.size() == 1 || text[0] != '0');
}

// Exactly `digits` times ten to the power of `exponent`.
struct Decimal {
  __int128_t digits = 0;
  int exponent = 0;

  // Takes a sign, a decimal point or comma, grouped thousands and an exponent. A lone comma marks
  // decimals.
  static std::optional<Decimal> parse(std::string_view text);
  // The value times ten to the power of `shift`, rounded, unless that is far beyond 64 bits.
  std::optional<__int128_t> scaled(int shift) const;
};

}  // namespace bcsim
