#include "policies/hbase/tiers/two_tiers.hpp"

namespace bcsim {

// HBase's CombinedBlockCache: data blocks in BucketCache, all others on the heap. Nothing is
// promoted, and from 2.0 the first tier's victims are dropped.
class CombinedCache : public TwoTiers {
 public:
  static constexpr About about{.name = "combined",
                               .summary = "Index and bloom blocks on the heap, data in BucketCache",
                               .releases = profile::bucket_cache,
                               .tiers = 2,
                               .splits_by_type = true};

  explicit CombinedCache(const CacheContext& context)
      : TwoTiers(context, "bucket", {.demotes = context.release_has(profile::combined_demotes)}) {
    if (context.release_has(profile::combined_counts_l1_miss_too))
      hit_counting = {.misses_per_l2_hit = 1, .misses_per_miss = 2};
    if (context.release_has(profile::combined_counts_repeat_miss))
      hit_counting = {.extra_misses_per_caching_miss = 1};
    if (context.release_has(profile::typed_reads_ask_one_tier)) typed_counting.emplace();
  }

  bool lookup(const Access& access) { return l1->lookup(access) || l2->lookup(access); }

  void insert(const Access& access) {
    if (access.category() == Category::data) return l2.insert(access);
    if (access.cause() == Cause::prefetch) {
      // The second tier follows each prefetch, also through the blocks that it does not take.
      l2->file_event(access);
      if (stopped_prefetch(access)) return;
    }
    l1.insert(access);
  }
};

template PolicyInfo describe<CombinedCache>();

}  // namespace bcsim
