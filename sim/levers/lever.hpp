// What a lever's source file includes. A lever is a struct with one member:
//
//   static Candidates propose(const Context&);
//
// Its file ends by instantiating propose() for it, and registry.cpp names it.
#pragma once

#include <fmt/format.h>

#include "sim/levers/registry.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/sizing.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::levers {

using Kind = Candidate::Kind;

template <class Lever>
Candidates propose(const Context& context) {
  return Lever::propose(context);
}

inline ServerConfig with_keys(ServerConfig config, const Overrides& keys) {
  for (const auto& [key, value] : keys) config.site[key] = value;
  return config;
}

// Tries each of these sets of settings, which HBase checks against each other. So a value that
// stays is left out only if the site file is known to have it.
inline Knob knob_of(std::vector<Overrides> choices) {
  return [choices = std::move(choices)](const ServerConfig& from) {
    const Run run = *run_of(from);
    const auto stays = [&](const auto& key) {
      return from.known == ServerConfig::Known::site && run.setting(key.first)->text == key.second;
    };
    std::vector<ServerConfig> variants;
    variants.reserve(choices.size());
    for (Overrides keys : choices) {
      std::erase_if(keys, stays);
      variants.push_back(with_keys(from, keys));
    }
    return variants;
  };
}

// The server, if HBase builds just the cache that is replayed, and its heap is known.
inline std::optional<Server> real_server(const Context& context) {
  const Expected<Server> server = server_of(context.config);
  const bool is_real = server && server->policy == context.run.policy &&
                       !server->jvm.heap_is_assumed && !why_hbase_lacks(context.run);
  return is_real ? std::optional(*server) : std::nullopt;
}

}  // namespace bcsim::levers
