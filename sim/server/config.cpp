#include "sim/server/config.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "policies/hbase/first_level.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"

namespace bcsim {
namespace {

template <class Value>
void set_attribute(ServerConfig& config, const FamilyName& family, std::string_view attribute,
                   Value value, Value usual) {
  Overrides& attributes = config.families[family];
  attributes.erase(std::string(attribute));
  if (value != usual) attributes.emplace(attribute, fmt::to_string(value));
  if (attributes.empty()) config.families.erase(family);
}

}  // namespace

bool ServerConfig::has(Switch which) const {
  SiteValues values(site, {}, release);
  const auto value =
      Expected<std::optional<bool>>::from([&] { return values.flag(about(which).key); });
  return value && *value ? **value : about(which).usual;
}

bool ServerConfig::has(const FamilyName& family, Switch which) const {
  const auto found = families.find(family);
  const bool differs = found != families.end() && found->second.contains(about(which).attribute);
  return about(which).usual != differs;
}

void ServerConfig::set(Switch which, bool value) {
  if (value != has(which)) site[key_of(which)] = fmt::to_string(value);
}

void ServerConfig::set(const FamilyName& family, Switch which, bool value) {
  set_attribute(*this, family, about(which).attribute, value, about(which).usual);
}

bool ServerConfig::has_anywhere(Switch which) const {
  return has(which) || std::ranges::any_of(
                           families, [&](const auto& family) { return has(family.first, which); });
}

uint32_t ServerConfig::block_size(const FamilyName& family) const {
  const auto found = families.find(family);
  if (found == families.end()) return usual_block_size;
  const auto size = found->second.find(block_size_attribute);
  return size == found->second.end() ? usual_block_size
                                     : static_cast<uint32_t>(parse_bytes(size->second));
}

void ServerConfig::set_block_size(const FamilyName& family, uint32_t size) {
  set_attribute(*this, family, block_size_attribute, size, usual_block_size);
}

Expected<Server> server_of(const ServerConfig& config) {
  SiteValues values(config.site, {}, config.release);
  return Server::from_properties(values, config.jvm);
}

CacheShape shape_of(const ServerConfig& config) {
  if (config.stated) return *config.stated;
  const Server server = *server_of(config);
  if (server.layout == Server::Layout::heap_only) return {server.policy, server.first.bytes};
  return {server.policy, server.second.bytes, server.first.bytes};
}

Expected<Run> run_of(const ServerConfig& config, const Overrides& more, Conditions conditions) {
  return Expected<Run>::from([&] {
    const auto [policy, capacity, l1_capacity] = shape_of(config);
    RunSpec spec{policy, capacity, l1_capacity, config.release, more};
    spec.overrides.insert(config.assumed.begin(), config.assumed.end());
    if (policy->about.releases) {
      SiteValues values(config.site, spec.overrides, config.release);
      spec.overrides.merge(site_settings(values, *policy, config.timed));
    }
    conditions.timed = config.timed;
    return *resolve(spec, conditions);
  });
}

std::string cache_identity(const Run& run) {
  std::string identity = fmt::format("{} {} {} {}", run.about().name, run.capacity, run.l1_capacity,
                                     run.about().releases ? run.release.name() : "");
  for (const Settings::Resolved& resolved : run.settings) {
    if (!is_what_if(resolved.setting.key)) identity += "\n" + resolved.text;
  }
  return identity;
}

PropertyList cache_properties(const ServerConfig& config) {
  SiteValues values(config.site, {}, config.release);
  const Server server = *Server::from_properties(values, config.jvm);
  PropertyList list;
  const auto add = [&](std::string_view key, const std::string& value) {
    if (std::ranges::count(list, key, &PropertyList::value_type::first) == 0)
      list.emplace_back(key, value);
  };
  const Overrides read = values.as_read();
  if (!read.contains(site_key::cache_share)) list.push_back(server.properties(false).front());
  for (const char* const key : site_key::choosing_the_cache) {
    if (read.contains(key)) add(key, read.at(key));
  }
  if (server.layout == Server::Layout::heap_only &&
      server.policy->about.name != first_levels.front().policy)
    add(first_level_key, read.at(first_level_key));
  for (const char* const key : site_key::sharing_the_memory) {
    if (read.contains(key)) add(key, read.at(key));
  }
  ServerConfig whole = config;
  if (server.layout != Server::Layout::external) whole.stated.reset();
  for (const auto& [key, value] : setting_properties(*run_of(whole))) {
    if (!value.empty()) add(key, value);
  }
  const Overrides usual = usual_server_what_ifs();
  for (const auto& [key, value] : site_what_ifs(values, std::nullopt)) {
    if (value != usual.at(key)) add(key, value);
  }
  return list;
}

}  // namespace bcsim
