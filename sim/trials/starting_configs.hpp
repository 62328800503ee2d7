// From the user's inputs to the configurations that a search starts from.
#pragma once

#include "sim/experiment/grid.hpp"
#include "sim/server/change.hpp"
#include "sim/trials/census.hpp"

namespace bcsim::trials {

// A cache that the flags ask about: the server with all of --set but the cache's own settings,
// which go to with_cache().
struct Wanted {
  Expected<ServerConfig> at(const CacheShape& other) const;
  Expected<ServerConfig> config() const { return at(shape); }

  ServerConfig base;
  CacheShape shape;
  Overrides settings;
};

class StartingConfigs {
 public:
  // All must outlive this.
  StartingConfigs(const Experiment& experiment, const Grid& grid, const Census& census);

  // The server as its site file or capture has it, with no flag's changes.
  const ServerConfig& server() const { return server_; }
  Wanted wanted(const RunSpec& run) const;
  // The cache that the server's properties give with those of --set.
  Expected<ServerConfig> own_cache() const;
  // A typed what-if becomes a step to take, so its effect must be measured against the server
  // without it. This gives that server if `start` has such a what-if, and otherwise `start`.
  ServerConfig today_beside(const ServerConfig& start) const;
  // For a user who says that the server has this cache today. Throws InputError.
  ServerConfig described(const RunSpec& run) const;

  // The what-ifs that turn the recorded rows into those of a server with this configuration.
  Overrides what_ifs_of(const ServerConfig& config) const;

 private:
  Wanted with_typed(const Overrides& typed) const;
  void take_what_if(ServerConfig& config, const std::string& key, const std::string& value) const;

  const Experiment& experiment_;
  const Grid& grid_;
  const Census& census_;
  ServerConfig server_;
};

// The what-ifs that make this change in a replay.
Overrides what_ifs_of(const ConfigChange& change, const Census& census);

}  // namespace bcsim::trials
