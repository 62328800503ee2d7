#include "policies/hbase/tiers/two_tiers.hpp"

namespace bcsim {

// LruBlockCache with BucketCache as its victim cache
// (hbase.bucketcache.combinedcache.enabled=false): every block starts on the heap and moves down
// when evicted.
class VictimCache : public TwoTiers {
 public:
  static constexpr About about{
      .name = "victim",
      .summary = "LruBlockCache in front of BucketCache, combined mode off",
      .releases = profile::victim_cache,
      .usual_release = profile::last_with_victim,
      .tiers = 2};

  explicit VictimCache(const CacheContext& context)
      : TwoTiers(context, "bucket", {.demotes = true, .promotes = true}),
        promotes_(context.release_has(profile::victim_promotes)) {
    hit_counting = {.hits_per_l2_hit = 0, .misses_per_l2_hit = 1};
  }

  bool lookup(const Access& access) {
    return l1->lookup(access) || (promotes_ ? lookup_l2_and_promote(access) : l2->lookup(access));
  }

  void insert(const Access& access) { l1.insert(access); }
  bool remove(BlockId block) { return l1->remove(block); }

 private:
  const bool promotes_;
};

template PolicyInfo describe<VictimCache>();

}  // namespace bcsim
