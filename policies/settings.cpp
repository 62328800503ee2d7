#include "policies/settings.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim {
namespace {

template <class Number>
Number within_range(Number value, const Setting& setting) {
  const auto number = static_cast<double>(value);
  if (number < setting.min) fail("{} is below the minimum of {}", value, setting.min);
  if (number > setting.max) fail("{} is above the maximum of {}", value, setting.max);
  return value;
}

template <class Number>
std::vector<Number> parse_list(std::string_view text, const Setting& setting,
                               Number (*parse)(std::string_view)) {
  std::vector<Number> list;
  for (const std::string& item : split(text, ','))
    list.push_back(within_range(parse(item), setting));
  return list;
}

template <class Scalar>
Settings::Value as_setting_value(const Scalar& value) {
  return value;
}

// HBase writes a list as one string.
template <class Number>
Settings::Value as_setting_value(const std::vector<Number>& list) {
  return fmt::format("{}", fmt::join(list, ","));
}

}  // namespace

template <class Parse>
auto Settings::read(const Setting& setting, std::string type, Parse&& parse) {
  auto given = given_.find(setting.key);
  if (given == given_.end() && !setting.old_key.empty()) given = given_.find(setting.old_key);
  const bool is_given = given != given_.end();
  const bool in_release = release_.in(setting.releases);
  if (is_given && !in_release) {
    fail("HBase {} has no setting {}; it is in {}", release_.name(), given->first,
         setting.releases.describe());
  }
  if (is_given && setting.timed_only && !timed_) fail("{} applies only with --timed", given->first);

  auto value =
      at_place(setting.key, [&] { return parse(is_given ? given->second : setting.fallback); });
  const bool applies =
      in_release && (timed_ || !setting.timed_only) && (is_given || !setting.dormant);
  if (applies && !declares(setting.key)) {
    const Value stored = as_setting_value(value);
    std::string text = std::visit([](const auto& held) { return fmt::to_string(held); }, stored);
    resolved_.push_back({setting, std::move(type), stored, std::move(text)});
  }
  return value;
}

bool Settings::declares(std::string_view key) const {
  return std::ranges::any_of(resolved_, [&](const Resolved& known) {
    return known.setting.key == key || known.setting.old_key == key;
  });
}

bool Settings::flag(const Setting& setting) { return read(setting, "flag", parse_flag); }

uint64_t Settings::count(const Setting& setting) {
  return read(setting, "count",
              [&](std::string_view text) { return within_range(parse_count(text), setting); });
}

double Settings::number(const Setting& setting) {
  return read(setting, "number",
              [&](std::string_view text) { return within_range(parse_number(text), setting); });
}

uint64_t Settings::bytes(const Setting& setting) {
  return read(setting, "bytes",
              [&](std::string_view text) { return within_range(parse_bytes(text), setting); });
}

std::vector<uint64_t> Settings::byte_list(const Setting& setting) {
  return read(setting, "list of bytes",
              [&](std::string_view text) { return parse_list(text, setting, parse_bytes); });
}

std::vector<double> Settings::number_list(const Setting& setting) {
  return read(setting, "list of numbers",
              [&](std::string_view text) { return parse_list(text, setting, parse_number); });
}

std::string Settings::text(const Setting& setting) {
  return read(setting, "text", [](std::string_view text) { return std::string(trim(text)); });
}

std::string Settings::choice(const Setting& setting, const std::vector<std::string>& choices) {
  return read(setting, "one of " + join(choices, ", "), [&](std::string_view text) {
    const auto chosen = std::ranges::find(choices, lower_case(trim(text)), lower_case);
    if (chosen == choices.end()) fail("'{}' is not one of {}", text, join(choices, ", "));
    return *chosen;
  });
}

Nanos Settings::delay(Setting setting) {
  constexpr Nanos longest = Nanos{365} * 86400 * second;
  setting.timed_only = true;
  const std::string typed = read(setting, "duration", [](std::string_view text) {
    if (parse_duration(text) > longest) fail("'{}' is longer than a year", text);
    return std::string(trim(text));
  });
  return timed_ && release_.in(setting.releases) ? parse_duration(typed) : 0;
}

}  // namespace bcsim
