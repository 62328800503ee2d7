// Changes that a running RegionServer takes up with update_config.
#pragma once

#include "sim/gate/transition.hpp"
#include "sim/trials/census.hpp"

namespace bcsim::gate {

// In some releases, update_config resets these attributes of every family to the server's values.
inline constexpr std::array<Switch, 3> reset_by_update_config = {
    Switch::block_cache, Switch::data_on_write, Switch::evict_on_close};

// Whether every changed key takes effect that way, and no known family would be reset.
bool needs_no_restart(const Transition& transition, const trials::Census& census);

}  // namespace bcsim::gate
