// From a cache to the change of hbase-site.xml and of the JVM's memory that builds it.
#pragma once

#include "sim/server/server.hpp"

namespace bcsim {

// What the user has today. Any part may be empty.
struct Site {
  Overrides properties;
  Overrides overrides;  // from --set; they win over `properties`
  std::optional<uint64_t> heap;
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
};

// Keeps the site's heap and direct memory where they are enough, and else raises them. `today` is
// what the site builds now, if it is a whole one. Refuses what HBase would not start with.
Expected<Deployment> deploy(const RunSpec& wanted, Conditions conditions, const Site& site,
                            const std::optional<Server>& today);

}  // namespace bcsim
