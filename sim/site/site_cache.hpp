#pragma once

#include "policies/registry.hpp"
#include "sim/site/site_values.hpp"

namespace bcsim {

inline constexpr float usual_memstore_share = 0.4F;

struct Jvm {
  uint64_t heap = 0;
  std::optional<uint64_t> direct_memory;
};

// The block cache that a RegionServer builds.
struct SiteCache {
  struct Tier {
    uint64_t bytes = 0;  // 0 for an external cache, whose size is its own affair
    std::string key;     // that decided its size
  };

  bool is_built_like(const SiteCache& other) const {
    return policy == other.policy && first.bytes == other.first.bytes &&
           second.value_or(Tier()).bytes == other.second.value_or(Tier()).bytes;
  }

  std::string policy;
  Tier first;
  std::optional<Tier> second;
  float memstore_share = 0;
};

// Throws InputError where HBase would refuse to start, or would have no cache.
SiteCache derive_cache(SiteValues& values, const Jvm& jvm);

// The file's values for the settings that this policy has in the release of `values`.
Overrides site_settings(SiteValues& values, const PolicyInfo& policy, bool timed);

}  // namespace bcsim
