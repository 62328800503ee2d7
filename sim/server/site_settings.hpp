// A policy's settings, to and from HBase's properties.
#pragma once

#include "sim/engine/run.hpp"
#include "sim/server/site_values.hpp"

namespace bcsim {

// The key under which this release reads the setting.
std::string_view key_in(Release release, const Setting& setting);

// The file's values for the settings that this policy has in the release of `values`.
Overrides site_settings(SiteValues& values, const PolicyInfo& policy, bool timed);

// The file's keys for cache-on-write, prefetch and eviction on close, as far as they differ from
// the set-up that a trace was recorded with. Without a set-up, all that the file has.
Overrides site_what_ifs(SiteValues& values, const std::optional<ServerSetup>& recorded);

// Those of HBase's settings that were given for this run, under the keys that its release reads.
PropertyList setting_properties(const Run& run);

}  // namespace bcsim
