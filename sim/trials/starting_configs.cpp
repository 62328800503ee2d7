#include "sim/trials/starting_configs.hpp"

#include <algorithm>

#include "sim/server/site_keys.hpp"
#include "sim/server/sizing.hpp"

namespace bcsim::trials {
namespace {

// No server has run with these keys of a draft, so an undo deletes them.
constexpr std::array drafted_keys = {site_key::engine, site_key::bucket_size};

bool is_variable_in(const Overrides& site, const std::string& name) {
  return std::ranges::any_of(site, [&](const auto& property) {
    return property.second.find("${" + name) != std::string::npos;
  });
}

ServerConfig stated_server(const Experiment& experiment, const Grid& grid, const Census& census) {
  const StartingPoint& start = grid.start();
  ServerConfig config{.known = start.server && !start.is_a_draft ? ServerConfig::Known::site
                                                                 : ServerConfig::Known::nothing,
                      .release = start.server ? start.server->release : Release(),
                      .jvm = start.jvm(),
                      .site = start.properties,
                      .timed = experiment.measuring.timed};
  if (start.server && start.server->layout == Server::Layout::external &&
      !grid.capacities().empty())
    config.stated = {start.server->policy, grid.capacities().front(), start.server->first.bytes};
  for (const char* key : drafted_keys) {
    if (start.is_a_draft) config.site.erase(key);
  }
  if (config.timed) config.assumed = start.measured;
  for (const auto& [name, value] : start.overrides) {
    if (is_variable_in(start.properties, name)) config.site[name] = value;
  }
  // A site file says for itself, but otherwise the rows may show what no property does.
  for (const auto& [which, value] : census.recorded.switches) {
    if (is_hbases(which) && !about(which).key.empty() && !experiment.site_file)
      config.set(which, value);
  }
  for (const Family& family : census.families) {
    config.set_block_size(family.name, family.known_block_size().value_or(usual_block_size));
    for (const auto& [which, value] : family.rows.attributes) {
      if (is_hbases(which) && !about(which).attribute.empty())
        config.set(family.name, which, value);
    }
  }
  return config;
}

}  // namespace

Expected<ServerConfig> Wanted::at(const CacheShape& other) const {
  return with_cache(base, other, settings);
}

StartingConfigs::StartingConfigs(const Experiment& experiment, const Grid& grid,
                                 const Census& census)
    : experiment_(experiment),
      grid_(grid),
      census_(census),
      server_(stated_server(experiment, grid, census)) {
  // A file that builds nothing without --set cannot be what the server runs on.
  if (server_of(server_)) return;
  for (const auto& [key, value] : grid.start().overrides_as_read) server_.site[key] = value;
}

void StartingConfigs::take_what_if(ServerConfig& config, const std::string& key,
                                   const std::string& value) const {
  const WhatIfs what_if = WhatIfs::read({{key, value}});
  const std::string& text = what_if.settings.front().text;
  if (!is_table_key(key)) {
    (key.starts_with("bcsim.") ? config.assumed : config.site)[key] = text;
    return;
  }
  const std::string target = target_in(key);
  if (!is_block_size_key(key) && !is_hbases(parse_table_key(key).second)) {
    config.assumed[key] = text;
    return;
  }
  for (const Family& family : census_.families) {
    if (family.name.table != target && family.name.text() != target) continue;
    if (is_block_size_key(key)) {
      config.set_block_size(family.name, what_if.block_sizes.at(target));
    } else {
      config.set(family.name, parse_table_key(key).second, parse_flag(text));
    }
  }
}

// A table's key sorts before those of its families, which win over it.
Wanted StartingConfigs::with_typed(const Overrides& typed) const {
  Wanted wanted{server_};
  for (const char* key : drafted_keys) {
    if (grid_.start().is_a_draft) wanted.base.site[key] = grid_.start().properties.at(key);
  }
  const Overrides& as_read = grid_.start().overrides_as_read;
  for (const auto& [key, value] : typed) {
    if (is_what_if(key)) {
      take_what_if(wanted.base, key, value);
      continue;
    }
    wanted.settings[key] = value;
    if (as_read.contains(key)) wanted.base.site[key] = as_read.at(key);
  }
  return wanted;
}

Wanted StartingConfigs::wanted(const RunSpec& run) const {
  Overrides typed;
  for (const SettingSweep& setting : experiment_.settings)
    typed[setting.key] = run.overrides.at(setting.key);
  Wanted wanted = with_typed(typed);
  wanted.shape = {run.policy, run.capacity, run.l1_capacity};
  if (run.about().releases) wanted.base.release = run.release;
  return wanted;
}

Expected<ServerConfig> StartingConfigs::own_cache() const {
  return Expected<ServerConfig>::from([&] {
    if (server_.known != ServerConfig::Known::site) fail("no input tells the server's cache");
    if (shape_of(server_).capacity == 0) fail("no input tells the external cache's size");
    const Overrides& typed = grid_.start().overrides;
    if (typed.empty()) return server_;
    const Wanted wanted = with_typed(typed);
    return *wanted.at(shape_of(wanted.base));
  });
}

ServerConfig StartingConfigs::today_beside(const ServerConfig& start) const {
  ConfigChange change = ConfigChange::between(server_, start);
  change.assumed.clear();
  if (server_.known != ServerConfig::Known::site || trials::what_ifs_of(change, census_).empty())
    return start;
  ServerConfig today = server_;
  today.assumed = start.assumed;
  return today;
}

ServerConfig StartingConfigs::described(const RunSpec& run) const {
  ServerConfig config = *wanted(run).config();
  config.known = std::max(config.known, ServerConfig::Known::cache);
  // The server runs on the direct memory that it has, however little that leaves for buffers.
  ServerConfig as_given = config;
  as_given.jvm.direct_memory = server_.jvm.direct_memory;
  const Expected<Server> server = server_of(as_given);
  return server && server->layout != Server::Layout::slab ? as_given : config;
}

// A typed what-if is passed on even where it changes nothing, as `bcsim run` would check it.
Overrides StartingConfigs::what_ifs_of(const ServerConfig& config) const {
  Overrides what_ifs = trials::what_ifs_of(ConfigChange::between(server_, config), census_);
  for (const SettingSweep& setting : experiment_.settings) {
    if (!is_what_if(setting.key)) continue;
    for (const std::string& value : setting.values) {
      ServerConfig with_it = config;
      take_what_if(with_it, setting.key, value);
      if (with_it == config) what_ifs.emplace(setting.key, value);
    }
  }
  what_ifs.insert(grid_.site_what_ifs().begin(), grid_.site_what_ifs().end());
  return what_ifs;
}

Overrides what_ifs_of(const ConfigChange& change, const Census& census) {
  Overrides what_ifs;
  const Overrides usual = usual_server_what_ifs();
  for (const KeyChanges* keys : {&change.site, &change.assumed}) {
    for (const auto& [key, value] : *keys) {
      if (usual.contains(key)) what_ifs[key] = value.value_or(usual.at(key));
      if (is_table_key(key))
        what_ifs[key] = attribute_value({key.substr(key.rfind('.') + 1), value});
    }
  }
  for (const auto& [name, attributes] : change.families) {
    const Family* const family = census.find(name);
    if (family == nullptr || !family->has_rows) continue;
    for (const auto& attribute : attributes)
      what_ifs[table_key(census.target_of(name), attribute.first)] = attribute_value(attribute);
  }
  return what_ifs;
}

}  // namespace bcsim::trials
