// Where a RegionServer's memory goes, and how much a cache needs beyond its capacity.
#pragma once

#include "sim/server/server.hpp"

namespace bcsim {

struct MemoryAccount {
  // `bucket_blocks` is how many blocks its BucketCache holds when full.
  MemoryAccount(const Server& server, uint64_t bucket_blocks);

  uint64_t heap_free() const;
  uint64_t direct() const { return direct_cache + direct_memstore + direct_buffers; }

  uint64_t heap = 0;
  uint64_t heap_cache = 0;
  uint64_t index = 0;  // BucketCache's; HBase does not count it anywhere
  uint64_t heap_memstore = 0;
  // Whether the index takes at most a quarter of the share that HBase keeps free.
  bool holds_index = true;

  uint64_t direct_cache = 0;
  uint64_t direct_memstore = 0;
  uint64_t direct_buffers = 0;  // for HDFS and RPC; 0 if nothing else needs direct memory set
};

// A heap in which the cache and its index together take no more than a cache usually does.
uint64_t heap_for(const Server& server, uint64_t bucket_blocks);

// For a BucketCache of `capacity`, filled with the mix of blocks that `result` ended with.
uint64_t blocks_when_full(const RunResult& result, uint64_t capacity);

uint64_t rounded_up(uint64_t bytes, uint64_t unit);

}  // namespace bcsim
