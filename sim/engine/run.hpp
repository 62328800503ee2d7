// A cache as it is asked for, and as it turns out once its settings have been read.
#pragma once

#include "common/expected.hpp"
#include "policies/registry.hpp"
#include "sim/metrics/result.hpp"
#include "sim/whatif/what_ifs.hpp"

namespace bcsim {

inline constexpr About bound_about{"pfoo-l", "An upper bound on any policy's hit ratio"};

struct RunSpec {
  const PolicyInfo* policy = nullptr;  // null asks for the bound, which is no cache
  uint64_t capacity = 0;               // with two tiers, the second's
  uint64_t l1_capacity = 0;
  Release release;
  Overrides overrides;

  bool is_bound() const { return policy == nullptr; }
  const About& about() const { return is_bound() ? bound_about : policy->about; }
};

// What a cache depends on beside its own spec.
struct Conditions {
  static Conditions of(const TraceSummary& trace, bool timed = false) {
    return {timed, trace.sample_rate, trace.sample_rate == 1 || trace.has_totals};
  }
  // For a further sample of the blocks.
  Conditions sampled(double rate) const { return {timed, sample_rate * rate, imitates_buckets}; }

  bool timed = false;
  double sample_rate = 1;  // the share of the blocks that the cache sees
  // A shrunk BucketCache imitates the whole one. For a sample without totals it is just a small
  // one, as stored results of such samples must hold.
  bool imitates_buckets = true;
};

// A spec that is known to build. Only resolve() makes one.
struct Run : RunSpec {
  Conditions conditions;
  std::vector<Settings::Resolved> settings;  // the cache's, and then the what-ifs
  WhatIfs what_ifs;
  CacheState empty_state;  // has no tiers for the bound

  // A cache that sees a sample of the blocks shrinks by the same factor.
  uint64_t replayed_capacity() const;
  uint64_t replayed_l1_capacity() const;

  // Those of its BucketCache as a whole, even if it is shrunk; 0 if it has none.
  double buckets() const;

  // Null if the run has no such setting.
  const Settings::Resolved* setting(std::string_view key) const;
  bool has_usual_settings() const;
  bool caches_compressed() const;
  // Equal for two runs of one policy and size only if they behave alike.
  std::string variant() const;
  // Says which run this is, and has no figures yet.
  RunResult blank_result() const;
};

// Builds the empty cache to learn its settings. Refuses what HBase would not start with.
Expected<Run> resolve(const RunSpec& spec, Conditions conditions);

}  // namespace bcsim
