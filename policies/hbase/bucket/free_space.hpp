#pragma once

#include "policies/hbase/bucket/bucket_store.hpp"

namespace bcsim {

// A run empties this many buckets for each class that it leaves without a free slot.
inline constexpr uint32_t buckets_for_a_full_class = 2;

// One run of BucketCache.freeSpace(). Returns how many blocks it evicted.
size_t free_space(BucketStore& store, const BucketConfig& config, const Observer& observer);

}  // namespace bcsim
