#include "policies/hbase/tiers/two_tiers.hpp"

namespace bcsim {

// HBase's DoubleBlockCache: every block goes to both LruBlockCache and SlabCache, which evict
// independently. A hit on the heap does not refresh the slab's copy.
class DoubleCache : public TwoTiers {
 public:
  static constexpr About about{"double",
                               "DoubleBlockCache: every block in both LruBlockCache and SlabCache",
                               profile::slab_cache,
                               profile::last_with_slab,
                               true,
                               2};

  explicit DoubleCache(const CacheContext& context)
      : TwoTiers(context, "slab", {.promotes = true}) {}

  bool lookup(const Access& access) { return l1->lookup(access) || lookup_l2_and_promote(access); }

  void insert(const Access& access) {
    l1.insert(access);
    l2.insert(access);
  }

  bool remove(BlockId block) { return remove_from_both(block); }
};

template PolicyInfo describe<DoubleCache>();

}  // namespace bcsim
