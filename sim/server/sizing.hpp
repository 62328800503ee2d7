// Writes the site keys and the JVM's options that give a server another cache.
#pragma once

#include "sim/server/config.hpp"

namespace bcsim {

// `config` with a cache of this shape and these settings. The heap and direct memory stay where
// they are enough, and else grow. `bucket_blocks` is how many blocks a BucketCache would hold,
// which only a replay can tell. Refuses what HBase would not start with.
Expected<ServerConfig> with_cache(const ServerConfig& config, const CacheShape& shape,
                                  const Overrides& settings = {}, uint64_t bucket_blocks = 0);

}  // namespace bcsim
