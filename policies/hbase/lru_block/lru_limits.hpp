#pragma once

#include <cstdint>

#include "policies/cache.hpp"
#include "policies/hbase/priority_groups.hpp"

namespace bcsim {

// LruBlockCache's settings, checked and turned into bytes as HBase does.
struct LruLimits {
  explicit LruLimits(const CacheContext& context);

  int64_t capacity;
  float min_factor;
  int64_t acceptable;  // above this, an eviction run starts
  int64_t minimum;     // which a run aims for
  int64_t hard_limit;  // from which inserts are refused
  uint64_t max_block_size;
  uint64_t expected_block_size;
  PriorityShares shares;
  bool favours_memory;
  Nanos scan_time;
  Nanos timer_period;  // 0: no timer
};

}  // namespace bcsim
