// Where a RegionServer's memory goes, and how much a cache needs beyond its capacity.
#pragma once

#include "sim/server/server.hpp"

namespace bcsim {

struct MemoryAccount {
  // `bucket_blocks` is how many blocks its BucketCache holds when full.
  MemoryAccount(const Server& server, uint64_t bucket_blocks);

  uint64_t heap_free() const;
  uint64_t direct() const { return direct_cache + direct_memstore + direct_buffers; }
  uint64_t total() const { return xmx + direct(); }

  uint64_t xmx = 0;
  uint64_t heap = 0;
  uint64_t heap_cache = 0;
  uint64_t index = 0;  // BucketCache's; HBase does not count it anywhere
  uint64_t heap_memstore = 0;
  bool holds_index = true;

  uint64_t direct_cache = 0;
  uint64_t direct_memstore = 0;
  uint64_t direct_buffers = 0;  // for HDFS and RPC; 0 if nothing else needs direct memory set
};

// The direct memory that a server keeps for buffers when its cache grows.
uint64_t direct_buffers_beside(const Server& server);
// The limit that the server has, or else one that is enough. Nothing if it needs none.
std::optional<uint64_t> direct_memory_option(const Server& server);

// The least round -Xmx that holds the cache and its index beside the MemStore and the free share.
uint64_t xmx_for(const Server& server, uint64_t bucket_blocks);
// The next round -Xmx above this one.
uint64_t next_xmx(const Jvm& jvm);

// For a BucketCache that is full of the mix of blocks that `result` ended with.
uint64_t blocks_when_full(const RunResult& result);

uint64_t rounded_up(uint64_t bytes, uint64_t unit);

}  // namespace bcsim
