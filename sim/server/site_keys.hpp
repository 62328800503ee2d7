// The keys that decide which cache a RegionServer builds, and how large. Every other key is
// declared by the cache that reads it.
#pragma once

#include <array>
#include <cstddef>

#include "traces/compression.hpp"

namespace bcsim::site_key {

inline constexpr const char* cache_share = "hfile.block.cache.size";
inline constexpr const char* cache_bytes = "hfile.block.cache.memory.size";
inline constexpr const char* cache_limit = "hfile.onheap.block.cache.fixed.size";
inline constexpr const char* memstore_share = "hbase.regionserver.global.memstore.size";
inline constexpr const char* old_memstore_share = "hbase.regionserver.global.memstore.upperLimit";
inline constexpr const char* memstore_bytes = "hbase.regionserver.global.memstore.memory.size";
inline constexpr const char* memstore_low_mark =
    "hbase.regionserver.global.memstore.size.lower.limit";
inline constexpr const char* max_logs = "hbase.regionserver.maxlogs";
inline constexpr const char* wal_block_size = "hbase.regionserver.hlog.blocksize";
inline constexpr const char* wal_roll_share = "hbase.regionserver.logroll.multiplier";
inline constexpr const char* offheap_memstore = "hbase.regionserver.offheap.global.memstore.size";
inline constexpr const char* data_tiering = "hbase.regionserver.datatiering.enable";
inline constexpr const char* free_heap = "hbase.regionserver.free.heap.min.memory.size";
inline constexpr const char* engine = "hbase.bucketcache.ioengine";
inline constexpr const char* bucket_size = "hbase.bucketcache.size";
inline constexpr const char* combined = "hbase.bucketcache.combinedcache.enabled";
inline constexpr const char* combined_share = "hbase.bucketcache.percentage.in.combinedcache";
inline constexpr const char* slab_share = "hbase.offheapcache.percentage";
inline constexpr const char* external = "hbase.blockcache.use.external";
inline constexpr const char* cache_min = "hfile.block.cache.size.min.range";
inline constexpr const char* cache_max = "hfile.block.cache.size.max.range";
inline constexpr const char* memstore_min = "hbase.regionserver.global.memstore.size.min.range";
inline constexpr const char* memstore_max = "hbase.regionserver.global.memstore.size.max.range";
inline constexpr const char* handlers = "hbase.regionserver.handler.count";
inline constexpr const char* rpc_buffers = "hbase.server.allocator.max.buffer.count";
inline constexpr const char* rpc_buffer_size = "hbase.server.allocator.buffer.size";

// The caches declare these, and advice must know them too.
inline constexpr const char* slot_sizes = "hbase.bucketcache.bucket.sizes";
inline constexpr const char* index_file = "hbase.bucketcache.persistent.path";
inline constexpr const char* compressed = cache_compressed_key;

// The first few size the tier on the heap.
inline constexpr std::array choosing_the_cache = {cache_share,    cache_bytes, cache_limit,
                                                  engine,         bucket_size, combined,
                                                  combined_share, slab_share,  external};
inline constexpr size_t first_tier_keys = 3;

inline constexpr std::array sharing_the_memory = {
    memstore_bytes, memstore_share, old_memstore_share, free_heap,   offheap_memstore,
    cache_min,      cache_max,      memstore_min,       memstore_max};

}  // namespace bcsim::site_key
