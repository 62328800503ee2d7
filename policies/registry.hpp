// Public API: describe() and register_policy().
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policies/cache.hpp"

namespace bcsim {

// What a policy says of itself, in `static constexpr About about`.
struct About {
  std::string_view name;
  std::string_view summary;
  std::optional<Releases> releases;  // none: not one of HBase's caches
  Release usual_release;             // when the user names none
  bool stands_in_for_newer = false;  // use `usual_release` even when a newer one is named
  int tiers = 1;
  bool foresees = false;        // needs CacheContext::foresight, and so cannot be a tier
  bool splits_by_type = false;  // the second tier takes the data blocks, and the first the others
};

struct PolicyInfo {
  About about;
  std::unique_ptr<Cache> (*make)(const CacheContext&);

  // The release that this policy runs as. Throws InputError if the named one lacks it.
  Release release_for(std::optional<Release> named) const;
};

// Defined in policy.hpp, and instantiated in each policy's source file.
template <class Policy>
PolicyInfo describe();

const std::vector<PolicyInfo>& all_policies();
// Throws InputError, suggesting the nearest name.
const PolicyInfo& find_policy(std::string_view name);
// Adds a policy from outside the library. Call it before anything runs.
void register_policy(const PolicyInfo& policy);

}  // namespace bcsim
