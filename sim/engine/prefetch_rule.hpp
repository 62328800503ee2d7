#pragma once

#include "policies/hbase/profile.hpp"
#include "policies/registry.hpp"

namespace bcsim {

// Which of the blocks that a prefetch comes to it reads from storage.
class PrefetchRule {
 public:
  PrefetchRule(const About& policy, Release release, const CacheState& empty)
      : looks_up_(!policy.releases || !release.in(profile::prefetch_skips_lookup)),
        asks_buckets_(release.in(profile::prefetch_asks_bucket_cache) &&
                      !empty.tiers.back().classes.empty()),
        tiered_(empty.tiers.size() > 1) {}

  static bool concerns(const Access& row) {
    return row.op == Op::insert && row.cause() == Cause::prefetch;
  }

  // Comes before the cache is offered the block.
  bool reads(const Access& insert, const Cache& cache) const {
    if (cache.stopped_prefetch(insert)) return false;
    const bool asks =
        looks_up_ || (asks_buckets_ && (!tiered_ || insert.category() == Category::data));
    return !asks || !cache.contains(insert.block);
  }

 private:
  bool looks_up_;
  bool asks_buckets_;
  bool tiered_;
};

}  // namespace bcsim
