#pragma once

#include "policies/hbase/bucket/bucket_store.hpp"

namespace bcsim {

// One run of BucketCache.freeSpace(). Returns how many blocks it evicted.
size_t free_space(BucketStore& store, const BucketConfig& config, const Observer& observer);

}  // namespace bcsim
