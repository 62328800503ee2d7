// The `bcsim run` commands that give a promised figure again.
#pragma once

#include "sim/trials/member.hpp"

namespace bcsim::decision {

struct Replay {
  std::vector<std::string> set;    // KEY=VALUE
  std::vector<std::string> flags;  // each replaces the same flag, if that was given
  std::string command;
};

// What to add to the question's own flags, which give `from`, so that they give `to`.
Replay replay_of(const ServerConfig& from, const ServerConfig& to, const trials::Member& member);
// For a file at `site_path` that has the cache_properties() of `config`.
std::string command_for_file(const ServerConfig& config, const std::string& site_path,
                             const trials::Member& member);
// For the server as the inputs state it, or as flags describe it.
std::string command_for_today(const ServerConfig& today, const trials::Member& member);

}  // namespace bcsim::decision
