// Numbers as people type them in flags, configs and settings. Every parser throws InputError.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/error.hpp"

namespace bcsim {

using Nanos = int64_t;
inline constexpr Nanos millisecond = 1'000'000;
inline constexpr Nanos second = 1'000'000'000;

inline constexpr uint64_t kib = 1024;
inline constexpr uint64_t mib = 1024 * kib;
inline constexpr uint64_t gib = 1024 * mib;

double parse_number(std::string_view text);
// "0.01" or "1%".
double parse_share(std::string_view text);
// "1000", "1_000" or "1e3". Takes no k or M, which would read as 1024 beside a size.
uint64_t parse_count(std::string_view text);
bool parse_flag(std::string_view text);
// "64KiB", "1.5g"; a bare number is bytes. All units are powers of 1024, as in HBase.
uint64_t parse_bytes(std::string_view text);
// "250us", "10s", "2h". Only zero may go without a unit.
Nanos parse_duration(std::string_view text);

// A parser like `parse` that refuses what is outside an inclusive range.
template <class Parse>
auto within(Parse parse, double least, double most) {
  return [=](std::string_view text) {
    const auto value = parse(text);
    if (static_cast<double>(value) < least || static_cast<double>(value) > most)
      fail("'{}' must be from {} to {}", text, least, most);
    return value;
  };
}

// A cache size, which may depend on the trace. It must have a unit.
struct CacheSize {
  enum class Unit { bytes, blocks, percent };

  static CacheSize parse(std::string_view text);
  static CacheSize of_bytes(uint64_t bytes) { return {static_cast<long double>(bytes)}; }
  uint64_t resolve(uint64_t block_size, uint64_t footprint_bytes) const;

  long double amount = 0;
  Unit unit = Unit::bytes;
};

std::string format_bytes(double bytes);  // "1.5 GiB"
// The least size that format_bytes() prints as it is, and that is not below `bytes`.
double round_up_for_print(double bytes);
std::string format_count(uint64_t count);   // "1,234,567"
std::string format_percent(double ratio);   // "12.34%"
std::string format_duration(double nanos);  // "1.2 ms"

}  // namespace bcsim
