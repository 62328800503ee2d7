// From a cache to the change of hbase-site.xml and of the JVM's memory that builds it.
#pragma once

#include "sim/server/memory_account.hpp"

namespace bcsim {

// What the user has today. Any part may be empty.
struct Site {
  Overrides properties;
  Overrides overrides;           // from --set; they win over `properties`
  std::optional<uint64_t> heap;  // as the JVM reports it
  std::optional<uint64_t> xmx;   // where it is known to differ from that
  std::optional<uint64_t> direct_memory;
};

struct Deployment {
  // As read back from the changed file, and so the cache to replay.
  Run run;
  // What HBase builds from that file. It refuses a cache that HBase does not have, and then the
  // members below are empty.
  Expected<Server> server;
  PropertyList properties;          // to set; alone in a file they build the same cache
  std::vector<std::string> remove;  // keys of the user's file to delete
  // Both tiers, where `run` is a second tier alone.
  std::optional<Run> as_built;
  std::optional<MemoryAccount> memory;
  uint64_t xmx = 0;

  uint64_t total_memory() const { return xmx + memory.value().direct(); }
};

// Keeps the site's heap and direct memory where they are enough, and else raises them. `today` is
// what the site builds now, if it is a whole one. `bucket_blocks` is how many blocks a BucketCache
// would hold. Refuses what HBase would not start with.
Expected<Deployment> deploy(const RunSpec& wanted, Conditions conditions, const Site& site,
                            const std::optional<Server>& today, uint64_t bucket_blocks = 0);

// The run that `server`, which was read from `values`, has in the role of `wanted`'s policy. Of
// `wanted`'s settings it keeps those that no site file holds.
Expected<Run> run_of(const Server& server, SiteValues& values, const RunSpec& wanted,
                     Conditions conditions);

}  // namespace bcsim
