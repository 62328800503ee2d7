// The JSON for a cluster's servers.
#pragma once

#include "sim/json/json.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim::decision {

// Each server's capture and load.
Json loads_json(const trials::Cluster& cluster, const trials::Outcome& load);
// What each server gets after a change. `before` may be null.
Json servers_json(const trials::Outcome* before, const trials::Outcome& after);
Json left_out_json(const std::vector<trials::LeftOut>& servers);

}  // namespace bcsim::decision
