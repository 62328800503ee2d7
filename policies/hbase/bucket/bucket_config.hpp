#pragma once

#include <cstdint>
#include <vector>

#include "policies/cache.hpp"
#include "policies/hbase/priority_groups.hpp"

namespace bcsim {

// BucketCache's settings and release rules, checked as HBase checks them.
struct BucketConfig {
  explicit BucketConfig(const CacheContext& context);

  std::vector<uint32_t> sizes;  // ascending
  float accept_factor;
  float min_factor;
  float extra_free_factor;
  PriorityShares shares;
  uint64_t expected_blocks;
  uint32_t writers;
  uint64_t queue_length;
  Nanos queue_wait;
  Nanos scan_time;

  bool strands_failed_writes;
  bool duplicate_refreshes;
  bool starts_as_multi;
  bool counts_removals;
  bool second_pass_spares_memory;
  bool frees_whole_buckets;
  bool drops_files_in_hash_order;
  bool reads_into_pooled_buffers;
  bool waiting_writes_never_evict = false;
};

}  // namespace bcsim
