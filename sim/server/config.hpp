// A RegionServer's configuration, as a value. A run is built from it, and never the other way.
#pragma once

#include "sim/server/server.hpp"

namespace bcsim {

struct FamilyName {
  std::string table;   // empty for rows without a tenant
  std::string family;  // empty if the trace names none

  std::string text() const { return family.empty() ? table : table + "/" + family; }
  auto operator<=>(const FamilyName&) const = default;  // NOLINT(modernize-use-nullptr): Clang 14
};

struct CacheShape {
  const PolicyInfo* policy = nullptr;
  uint64_t capacity = 0;  // with two tiers, the second's
  uint64_t l1_capacity = 0;

  bool operator==(const CacheShape&) const = default;
};

struct ServerConfig {
  // How much of it the user has told us. The rest is HBase's defaults.
  enum class Known : uint8_t { nothing, cache, site };

  Known known = Known::site;
  Release release;
  Jvm jvm;
  Overrides site;  // hbase-site.xml
  // Each family has only the attributes that differ from HBase's defaults.
  std::map<FamilyName, Overrides> families;
  // No file of the server holds these: bcsim's own settings, and the habits of the clients.
  Overrides assumed;
  // This replaces the tiers of `site`. It is for a cache that HBase lacks, a second tier alone, an
  // external cache, and sizes that flags gave to the byte.
  std::optional<CacheShape> stated;
  bool timed = false;

  // These take the switches that are HBase's.
  bool has(Switch which) const;
  bool has(const FamilyName& family, Switch which) const;
  bool has_anywhere(Switch which) const;  // for the server, or for any family
  void set(Switch which, bool value);
  void set(const FamilyName& family, Switch which, bool value);

  uint32_t block_size(const FamilyName& family) const;
  void set_block_size(const FamilyName& family, uint32_t size);

  bool operator==(const ServerConfig&) const = default;
};

// What HBase builds from the site keys and the JVM. Refuses what it would not start with.
Expected<Server> server_of(const ServerConfig& config);
// Throws InputError where server_of() refuses.
CacheShape shape_of(const ServerConfig& config);
// Family attributes, and the keys for prefetch and cache-on-write, act only through `more`.
Expected<Run> run_of(const ServerConfig& config, const Overrides& more = {},
                     Conditions conditions = {});

// Is equal for two runs if they have the same cache, whatever their what-ifs.
std::string cache_identity(const Run& run);
// The site keys that bear on the cache, as HBase reads them. Alone in a file they build the same.
PropertyList cache_properties(const ServerConfig& config);

}  // namespace bcsim
