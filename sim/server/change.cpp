#include "sim/server/change.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace bcsim {
namespace {

template <class Value>
std::optional<Value> if_different(const Value& from, const Value& to) {
  return from == to ? std::nullopt : std::optional<Value>(std::in_place, to);
}

void change_keys(Overrides& values, const KeyChanges& changes) {
  for (const auto& [key, value] : changes) {
    values.erase(key);
    if (value) values.emplace(key, *value);
  }
}

bool share_a_key(const KeyChanges& one, const KeyChanges& other) {
  return std::ranges::any_of(one, [&](const auto& change) { return other.contains(change.first); });
}

}  // namespace

KeyChanges changed_keys(const Overrides& from, const Overrides& to) {
  KeyChanges changes;
  for (const auto& [key, value] : from) {
    if (!to.contains(key)) changes[key];
  }
  for (const auto& [key, value] : to) {
    if (!from.contains(key) || from.at(key) != value) changes[key] = value;
  }
  return changes;
}

std::vector<std::string> differences(const ServerConfig& from, const ServerConfig& to) {
  std::vector<std::string> found;
  const auto compare = [&](const std::string& what, const std::string& was, const std::string& is) {
    if (was != is) found.push_back(fmt::format("{} is {}, not {}", what, is, was));
  };
  const auto bytes = [](const std::optional<uint64_t>& amount) {
    return amount ? format_bytes(static_cast<double>(*amount)) : "unknown";
  };
  compare("the release", from.release.name(), to.release.name());
  compare("-Xmx", bytes(from.jvm.xmx), bytes(to.jvm.xmx));
  if (from.jvm.xmx == to.jvm.xmx)
    compare("the heap that the JVM reports", std::to_string(from.jvm.heap),
            std::to_string(to.jvm.heap));
  compare("the limit on direct memory", bytes(from.jvm.direct_memory), bytes(to.jvm.direct_memory));
  for (const auto& [key, value] : changed_keys(from.site, to.site))
    compare(key, from.site.contains(key) ? from.site.at(key) : "its default",
            value.value_or("its default"));
  return found;
}

std::string attribute_value(const KeyChanges::value_type& change) {
  if (change.first == block_size_attribute)
    return change.second.value_or(fmt::to_string(usual_block_size));
  const auto* const info = std::ranges::find(all_switches, change.first, &SwitchInfo::attribute);
  return change.second.value_or(fmt::to_string(info->usual));
}

ConfigChange ConfigChange::between(const ServerConfig& from, const ServerConfig& to) {
  ConfigChange change{.release = if_different(from.release, to.release),
                      .jvm = if_different(from.jvm, to.jvm),
                      .site = changed_keys(from.site, to.site),
                      .assumed = changed_keys(from.assumed, to.assumed),
                      .stated = if_different(from.stated, to.stated)};
  for (const auto& [name, attributes] : from.families) {
    if (!to.families.contains(name)) change.families[name] = changed_keys(attributes, {});
  }
  for (const auto& [name, attributes] : to.families) {
    const auto was = from.families.find(name);
    KeyChanges keys =
        changed_keys(was == from.families.end() ? Overrides() : was->second, attributes);
    if (!keys.empty()) change.families[name] = std::move(keys);
  }
  return change;
}

ServerConfig ConfigChange::applied_to(ServerConfig config) const {
  config.release = release.value_or(config.release);
  config.jvm = jvm.value_or(config.jvm);
  if (stated) config.stated = *stated;
  change_keys(config.site, site);
  change_keys(config.assumed, assumed);
  for (const auto& [name, attributes] : families) {
    change_keys(config.families[name], attributes);
    if (config.families[name].empty()) config.families.erase(name);
  }
  return config;
}

bool ConfigChange::reaches_every_server() const {
  return !families.empty() ||
         std::ranges::any_of(assumed, is_what_if, &KeyChanges::value_type::first);
}

bool ConfigChange::overlaps(const ConfigChange& other) const {
  return (release && other.release) || (jvm && other.jvm) || (stated && other.stated) ||
         share_a_key(site, other.site) || share_a_key(assumed, other.assumed) ||
         std::ranges::any_of(families, [&](const auto& family) {
           const auto same = other.families.find(family.first);
           return same != other.families.end() && share_a_key(family.second, same->second);
         });
}

}  // namespace bcsim
