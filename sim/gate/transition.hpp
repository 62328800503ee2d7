// What the gate's rules look at: a server before a change, and after it.
#pragma once

#include "sim/server/change.hpp"

namespace bcsim::gate {

// What is printed of a change. `advise` prints the keys that differ. `plan` and `tune` print every
// key of the cache and the JVM's options, so that they make a file of their own.
enum class Scope : uint8_t { difference, whole };

struct Side {
  explicit Side(ServerConfig given)
      : config(std::move(given)), run(run_of(config)), server(server_of(config)) {}

  // Whether there is anything to configure: a researcher's policy has no properties.
  bool is_hbases() const { return run && server && !why_hbase_lacks(*run); }
  // The text of one of the cache's settings; empty if it has no such setting.
  std::string setting(std::string_view key) const {
    const Settings::Resolved* const resolved = run ? run->setting(key) : nullptr;
    return resolved == nullptr ? "" : resolved->text;
  }

  ServerConfig config;
  Expected<Run> run;
  Expected<Server> server;
};

struct Transition {
  const Side& before;
  const Side& after;
  ConfigChange change = ConfigChange::between(before.config, after.config);

  // Without a cache to start from, nothing can be compared.
  bool has_start() const {
    return before.config.known != ServerConfig::Known::nothing && before.run;
  }
  // Whether the tier on the heap shrinks, where each block belongs to one tier.
  bool shrinks_first_tier() const {
    return has_start() && before.server && after.is_hbases() && after.run->about().splits_by_type &&
           after.server->first.bytes < before.server->first.bytes;
  }
};

// The reason why a change must not be made, if there is one.
using Objection = std::optional<std::string>;

}  // namespace bcsim::gate
