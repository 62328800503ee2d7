// Admission: a layer in front of any cache or tier that turns some new blocks away. HBase has no
// such layer, so a run that uses one is not something that a server can be configured to do.
#pragma once

#include <memory>

#include "policies/cache.hpp"

namespace bcsim {

// Reads the admission setting of this cache or tier. If that names no rule, returns `cache` itself.
std::unique_ptr<Cache> with_admission(const CacheContext& context, std::unique_ptr<Cache> cache);

// Whether the cache that was built from these settings, or one of its tiers, has an admission rule.
bool uses_admission(const Settings& settings);

}  // namespace bcsim
