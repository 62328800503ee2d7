#include "common/units.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <span>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim {
namespace {

// Leaves room to add and subtract quantities in 64 signed bits.
constexpr long double largest_quantity = 0x1p61L;

struct Quantity {
  long double amount;
  std::string unit;  // lower case
};

struct NamedUnit {
  std::string_view name;
  double factor;
};

constexpr std::array<NamedUnit, 6> byte_units = {{{"B", 1},
                                                  {"KiB", 0x1p10},
                                                  {"MiB", 0x1p20},
                                                  {"GiB", 0x1p30},
                                                  {"TiB", 0x1p40},
                                                  {"PiB", 0x1p50}}};
constexpr std::array<NamedUnit, 7> time_units = {{{"ns", 1},
                                                  {"us", 1e3},
                                                  {"ms", 1e6},
                                                  {"s", 1e9},
                                                  {"min", 60e9},
                                                  {"h", 3600e9},
                                                  {"d", 86400e9}}};

// "0,25" can only be a decimal comma, but "1,024" could be either kind.
void convert_decimal_comma(std::string& number) {
  const size_t comma = number.find(',');
  if (comma == std::string::npos) return;
  const size_t end = std::min(number.find_first_not_of("0123456789", comma + 1), number.size());
  if (end - comma == 4 && number.substr(0, comma) != "0") {
    fail("the comma in '{}' could mark decimals or thousands; use a point, or leave it out",
         number);
  }
  number[comma] = '.';
}

Quantity split_quantity(std::string_view text) {
  std::string number(trim(text));
  std::erase(number, '_');
  if (number.starts_with('+')) number.erase(0, 1);
  convert_decimal_comma(number);
  long double amount = 0;
  const char* const end = number.data() + number.size();
  const auto [rest, error] = std::from_chars(number.data(), end, amount);
  if (error != std::errc() || !std::isfinite(amount)) fail("'{}' is not a number", text);
  if (std::abs(amount) > largest_quantity) fail("'{}' is too large", text);
  return {amount, lower_case(trim({rest, static_cast<size_t>(end - rest)}))};
}

uint64_t whole_quantity(long double amount, std::string_view text) {
  if (amount < 0) fail("'{}' is negative", text);
  if (amount > largest_quantity) fail("'{}' is too large", text);
  return static_cast<uint64_t>(std::round(amount));
}

std::optional<double> bytes_per(const std::string& unit) {
  if (unit == "b" || unit == "byte" || unit == "bytes") return 1;
  for (const NamedUnit& known : std::span(byte_units).subspan(1)) {
    const std::string letter = lower_case(known.name.substr(0, 1));
    if (unit == letter || unit == letter + "b" || unit == letter + "ib") return known.factor;
  }
  return std::nullopt;
}

std::string in_largest_unit(double value, std::span<const NamedUnit> units) {
  size_t chosen = 0;
  while (chosen + 1 < units.size() && std::abs(value) >= units[chosen + 1].factor) ++chosen;
  const double scaled = value / units[chosen].factor;
  if (std::abs(scaled) >= 999.5) return fmt::format("{:.0f} {}", scaled, units[chosen].name);
  return fmt::format("{:.3g} {}", scaled, units[chosen].name);
}

}  // namespace

double parse_number(std::string_view text) {
  const Quantity quantity = split_quantity(text);
  if (!quantity.unit.empty()) fail("'{}' is not a number", text);
  return static_cast<double>(quantity.amount);
}

double parse_share(std::string_view text) {
  text = trim(text);
  return text.ends_with('%') ? parse_number(text.substr(0, text.size() - 1)) / 100
                             : parse_number(text);
}

uint64_t parse_count(std::string_view text) {
  const Quantity quantity = split_quantity(text);
  if (!quantity.unit.empty() || quantity.amount != std::floor(quantity.amount)) {
    fail("'{}' is not a whole number, such as 5000 or 2e6", text);
  }
  return whole_quantity(quantity.amount, text);
}

bool parse_flag(std::string_view text) {
  const std::string word = lower_case(trim(text));
  if (word == "true" || word == "1" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "0" || word == "no" || word == "off") return false;
  fail("'{}' is neither true nor false", text);
}

uint64_t parse_bytes(std::string_view text) {
  const Quantity quantity = split_quantity(text);
  const auto factor = quantity.unit.empty() ? 1 : bytes_per(quantity.unit);
  if (!factor) fail("'{}' has an unknown unit; use B, KiB, MiB, GiB or TiB", text);
  return whole_quantity(quantity.amount * *factor, text);
}

Nanos parse_duration(std::string_view text) {
  Quantity quantity = split_quantity(text);
  if (quantity.amount == 0 && quantity.unit.empty()) return 0;
  if (quantity.unit == "µs") quantity.unit = "us";
  const auto* const unit = std::ranges::find(time_units, quantity.unit, &NamedUnit::name);
  if (unit == time_units.end()) fail("'{}' needs a unit of time: ns, us, ms, s, min, h or d", text);
  return static_cast<Nanos>(whole_quantity(quantity.amount * unit->factor, text));
}

CacheSize CacheSize::parse(std::string_view text) {
  const auto [number, suffix] = split_quantity(text);
  if (number <= 0) fail("the size '{}' must be above zero", text);
  if (suffix == "%") return {number, Unit::percent};
  if (suffix == "blocks" || suffix == "block") return {number, Unit::blocks};
  if (!bytes_per(suffix)) {
    fail("the size '{}' needs a unit: B, KiB, MiB, GiB, TiB, blocks, or % of the footprint", text);
  }
  return of_bytes(parse_bytes(text));
}

uint64_t CacheSize::resolve(uint64_t block_size, uint64_t footprint_bytes) const {
  long double bytes = amount;
  if (unit == Unit::blocks) bytes *= block_size;
  if (unit == Unit::percent) bytes = amount * footprint_bytes / 100;
  return whole_quantity(bytes, format_bytes(static_cast<double>(bytes)));
}

std::string format_bytes(double bytes) { return in_largest_unit(bytes, byte_units); }

double round_up_for_print(double bytes) {
  if (bytes < 1) return bytes;
  const double unit = std::exp2(10 * std::floor(std::log2(bytes) / 10));
  const double step = unit * (bytes < 10 * unit ? 0.01 : bytes < 100 * unit ? 0.1 : 1);
  // HBase's floats move a size by about a part in ten million.
  return std::ceil(bytes * (1 - 1e-6) / step) * step;
}

std::string format_duration(double nanos) { return in_largest_unit(nanos, time_units); }

std::string format_percent(double ratio) { return fmt::format("{:.2f}%", 100 * ratio); }

std::string format_count(uint64_t count) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

}  // namespace bcsim
