#include "policies/hbase/lru_block/lru_block_cache.hpp"

namespace bcsim {

// HBase's IndexOnlyLruBlockCache: LruBlockCache that ignores data blocks.
class IndexOnlyLru : public LruBlockCache {
 public:
  static constexpr About about{"index-only-lru", "LruBlockCache that takes no data blocks",
                               profile::index_only_lru};

  explicit IndexOnlyLru(const CacheContext& context) : LruBlockCache(context) {}

  void insert(const Access& access) {
    if (access.category() == Category::data) return observer.refused(access, Refusal::not_admitted);
    LruBlockCache::insert(access);
  }

  void load(const Access& block) {
    if (block.category() != Category::data) LruBlockCache::load(block);
  }
};

template PolicyInfo describe<IndexOnlyLru>();

}  // namespace bcsim
