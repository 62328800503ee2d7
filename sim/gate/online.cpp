#include "sim/gate/online.hpp"

#include <algorithm>

#include "policies/hbase/profile.hpp"

namespace bcsim::gate {
namespace {

constexpr std::array<std::string_view, 6> bucket_factors = {
    "hbase.bucketcache.acceptfactor",    "hbase.bucketcache.minfactor",
    "hbase.bucketcache.extrafreefactor", "hbase.bucketcache.single.factor",
    "hbase.bucketcache.multi.factor",    "hbase.bucketcache.memory.factor"};

bool is_online(std::string_view key, Release release) {
  if (std::ranges::count(bucket_factors, key) > 0)
    return release.in(profile::bucket_factors_change_online);
  return key == about(Switch::data_on_write).key &&
         release.in(profile::update_config_resets_families);
}

bool would_be_reset(const trials::Family& family, const Transition& transition) {
  return std::ranges::any_of(reset_by_update_config, [&](Switch which) {
    return family.rows.pinned.contains(which) ||
           transition.before.config.has(family.name, which) != about(which).usual;
  });
}

}  // namespace

// Without the server's own file, other keys than these may differ from what it runs on.
bool needs_no_restart(const Transition& transition, const trials::Census& census) {
  const ConfigChange& change = transition.change;
  const ServerConfig& before = transition.before.config;
  return before.known == ServerConfig::Known::site && !change.release && !change.jvm &&
         std::ranges::all_of(
             change.site, [&](const auto& key) { return is_online(key.first, before.release); }) &&
         std::ranges::none_of(census.families, [&](const trials::Family& family) {
           return would_be_reset(family, transition);
         });
}

}  // namespace bcsim::gate
