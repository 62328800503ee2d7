// From a cache to the hbase-site.xml and JVM that build it.
#pragma once

#include "sim/engine/run_spec.hpp"
#include "sim/site/site_cache.hpp"

namespace bcsim {

struct Deployment {
  // The cache wanted, at the sizes that HBase works out from `properties`. Those pass through
  // floats and may be some bytes off, so this is the cache to replay.
  RunSpec run;
  // All that follows is empty for a policy that is not HBase's.
  PropertyList properties;
  Jvm jvm;
  // HBase has no lone BucketCache or SlabCache, so it may build more than `run`.
  std::optional<SiteCache> built;
};

// Keeps `heap` if the cache fits in it beside the MemStore, and else picks one that it fits in.
// Throws InputError where HBase would refuse the cache.
Deployment deploy(const RunSpec& wanted, bool timed, std::optional<uint64_t> heap,
                  std::optional<float> memstore_share);

}  // namespace bcsim
