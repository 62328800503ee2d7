// Keys of a site file that look like the cache's, and have no effect.
#pragma once

#include "sim/server/server.hpp"

namespace bcsim {

// `consulted` are the keys that building the server has asked for, and has warned of if need be.
std::vector<std::string> dead_key_warnings(const Overrides& properties,
                                           const std::set<std::string, std::less<>>& consulted,
                                           const Server& server);

}  // namespace bcsim
