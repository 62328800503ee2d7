#include "policies/registry.hpp"

#include <array>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim {

// One line per policy, in the order that `bcsim policies` lists them.
// clang-format off
constexpr std::array built_in_policies = {
    &describe<class LruBlockCache>,
    &describe<class SlabCache>,
    &describe<class BucketCache>,
    &describe<class CombinedCache>,
    &describe<class DoubleCache>,
    &describe<class VictimCache>,
    &describe<class InclusiveCache>,
    &describe<class IndexOnlyLru>,
    &describe<class AdaptiveLru>,
    &describe<class TinyLfuCache>,
    &describe<class Lru>,
    &describe<class Fifo>,
    &describe<class Clock>,
    &describe<class Sieve>,
    &describe<class S3Fifo>,
    &describe<class Arc>,
    &describe<class RandomEviction>,
    &describe<class Lfu>,
    &describe<class Slru>,
    &describe<class TwoQ>,
    &describe<class Lirs>,
    &describe<class Gdsf>,
    &describe<class Lhd>,
    &describe<class LruK>,
    &describe<class Mq>,
    &describe<class ClockPro>,
    &describe<class Lecar>,
    &describe<class Hyperbolic>,
    &describe<class Lfuda>,
    &describe<class Belady>,
};
// clang-format on

namespace {

std::vector<PolicyInfo>& policy_table() {
  static std::vector<PolicyInfo> table = [] {
    std::vector<PolicyInfo> policies;
    policies.reserve(built_in_policies.size());
    for (const auto description : built_in_policies) policies.push_back(description());
    return policies;
  }();
  return table;
}

}  // namespace

Release PolicyInfo::release_for(std::optional<Release> named) const {
  if (!named || !about.releases) return named.value_or(about.usual_release);
  if (named->in(*about.releases)) return *named;
  if (about.stands_in_for_newer) return about.usual_release;
  fail("HBase {} has no '{}' cache; it is in {}", named->name(), about.name,
       about.releases->describe());
}

const std::vector<PolicyInfo>& all_policies() { return policy_table(); }

const PolicyInfo& find_policy(std::string_view name) {
  std::vector<std::string> names;
  for (const PolicyInfo& policy : all_policies()) {
    if (policy.about.name == lower_case(name)) return policy;
    names.emplace_back(policy.about.name);
  }
  fail("there is no policy '{}'{} `bcsim policies` lists them all", name, suggestion(name, names));
}

void register_policy(const PolicyInfo& policy) {
  for (const PolicyInfo& known : all_policies()) {
    if (known.about.name == policy.about.name)
      fail("the policy name '{}' is taken", policy.about.name);
  }
  policy_table().push_back(policy);
}

}  // namespace bcsim
