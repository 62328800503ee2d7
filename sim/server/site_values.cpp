#include "sim/server/site_values.hpp"

#include <charconv>

#include <fmt/format.h>

#include "common/error.hpp"
#include "common/text.hpp"
#include "policies/hbase/first_level.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim {

template <class Value>
Value SiteValues::noted(std::string_view key, Value value) {
  as_read_[std::string(key)] = fmt::to_string(value);
  return value;
}

const std::string* SiteValues::definition(std::string_view key) {
  consulted_.emplace(key);
  for (const Overrides* source : {&overrides_, &properties_}) {
    if (const auto found = source->find(key); found != source->end()) return &found->second;
  }
  return nullptr;
}

// The environment and the system properties are the server's, so only --set can supply them.
std::string SiteValues::variable(const std::string& name) {
  const size_t dash = name.starts_with("env.") ? name.find('-') : std::string::npos;
  const bool has_default = dash != std::string::npos;
  const std::string key = name.substr(0, has_default && name[dash - 1] == ':' ? dash - 1 : dash);
  if (const std::string* value = definition(key)) return *value;
  if (!has_default)
    fail("${{{0}}} is not defined in the file; give its value with --set {0}=VALUE", key);
  warnings_.insert(
      fmt::format("{0} is taken to be unset; if it is not, give --set {0}=VALUE", key));
  return name.substr(dash + 1);
}

// Innermost first, as in Hadoop, and with its limit.
std::string SiteValues::substituted(std::string value) {
  constexpr int most_substitutions = 20;
  for (int done = 0;; ++done) {
    const size_t close = value.find('}', value.find("${"));
    if (close == std::string::npos) return value;
    if (done == most_substitutions)
      fail("needs more than {} substitutions; does it refer to itself?", most_substitutions);
    const size_t open = value.rfind("${", close);
    value.replace(open, close - open + 1, variable(value.substr(open + 2, close - open - 2)));
  }
}

std::optional<std::string> SiteValues::text(std::string_view key, Releases releases) {
  const std::string* const defined = definition(key);
  if (defined == nullptr) return std::nullopt;
  if (!release_.in(releases)) {
    warnings_.insert(fmt::format("HBase {} ignores {}, which is in {}; --hbase names the release",
                                 release_.name(), key, releases.describe()));
    return std::nullopt;
  }
  const std::string value(trim(*defined));
  const bool is_read_untrimmed = key == site_key::engine || key == first_level_key;
  if (is_read_untrimmed && value != *defined && !overrides_.contains(key)) {
    warnings_.insert(fmt::format(
        "{}: HBase would not start with the spaces or line breaks around '{}'; remove them", key,
        value));
  }
  // The path in file:${hbase.tmp.dir}/cache makes no difference to a simulation.
  const bool is_path =
      key.ends_with(".path") || (key.ends_with(".ioengine") && value.find(':') < value.find('$'));
  if (has_template_marks(is_path ? value.substr(0, value.find(':')) : value) &&
      !key.ends_with(".path"))
    fail("{}: {}", key, unrendered_template);
  const std::string full =
      is_path ? value : std::string(trim(at_place(key, [&] { return substituted(value); })));
  return is_read_untrimmed ? noted(key, full) : full;
}

std::string SiteValues::java_number(std::string_view key, std::string value, bool whole) {
  if (overrides_.contains(key)) return value;
  if (whole && lower_case(value).starts_with("0x")) {
    uint64_t number = 0;
    const char* const end = value.data() + value.size();
    const auto [rest, error] = std::from_chars(value.data() + 2, end, number, 16);
    if (rest == end && error == std::errc()) return std::to_string(number);
  }
  if (!whole && value.size() > 1 && std::string_view("fFdD").find(value.back()) != value.npos)
    value.pop_back();
  if (value.empty() ||
      value.find_first_not_of(whole ? "+-0123456789" : "+-0123456789.,eE") != std::string::npos) {
    fail("{}: HBase starts only if this is a plain {}, and '{}' is not", key,
         whole ? "whole number" : "number", value);
  }
  const double number = at_place(key, [&] { return parse_number(value); });
  if (value.find(',') != std::string::npos) {
    warnings_.insert(fmt::format("{}: '{}' is taken as {}, but HBase starts only with a point", key,
                                 value, number));
  }
  return value;
}

std::optional<float> SiteValues::number(std::string_view key, Releases releases) {
  const std::optional<std::string> value = text(key, releases);
  if (!value) return std::nullopt;
  const std::string plain = java_number(key, *value, false);
  return noted(key, static_cast<float>(at_place(key, [&] { return parse_number(plain); })));
}

std::optional<bool> SiteValues::flag(std::string_view key, Releases releases) {
  const std::optional<std::string> value = text(key, releases);
  if (!value) return std::nullopt;
  const bool meant = at_place(key, [&] { return parse_flag(*value); });
  if (lower_case(*value) != fmt::format("{}", meant) && !overrides_.contains(key)) {
    warnings_.insert(fmt::format("{0}: '{1}' is taken as {2}, but HBase ignores it; write {2}", key,
                                 *value, meant));
  }
  return noted(key, meant);
}

// To HBase, a negative size is an unset one.
std::optional<uint64_t> SiteValues::whole(std::string_view key, Releases releases) {
  const std::optional<std::string> value = text(key, releases);
  if (!value) return std::nullopt;
  const std::string plain = java_number(key, *value, true);
  if (plain.starts_with('-')) return std::nullopt;
  return noted(key, at_place(key, [&] { return parse_bytes(plain); }));
}

std::optional<uint64_t> SiteValues::storage_size(std::string_view key, Releases releases) {
  const std::optional<std::string> value = text(key, releases);
  if (!value || value->starts_with('-')) return std::nullopt;
  if (lower_case(*value).ends_with("ib") && !overrides_.contains(key))
    fail("{}: HBase starts only with units such as m, mb, g or gb, and not with '{}'", key, *value);
  return noted(key, at_place(key, [&] { return parse_bytes(*value); }));
}

std::optional<std::string> SiteValues::setting(std::string_view key, const std::string& type) {
  std::optional<std::string> value = text(key);
  if (!value) return std::nullopt;
  if (type == "flag") return fmt::format("{}", flag(key).value_or(false));
  const bool is_whole = type == "count" || type.ends_with("bytes");
  if (!is_whole && type.find("number") == std::string::npos) return value;
  std::vector<std::string> items =
      type.starts_with("list") ? split(*value, ',') : std::vector{*value};
  for (std::string& item : items) item = java_number(key, item, is_whole);
  return join(items, ",");
}

void SiteValues::ignore(std::string_view key, std::string_view when) {
  if (definition(key) != nullptr) warnings_.insert(fmt::format("HBase ignores {} {}", key, when));
}

}  // namespace bcsim
