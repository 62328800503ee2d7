// The keys that decide which cache a RegionServer builds, and how large. Every other key is
// declared by the cache that reads it.
#pragma once

#include <array>

namespace bcsim::site_key {

inline constexpr const char* cache_share = "hfile.block.cache.size";
inline constexpr const char* cache_bytes = "hfile.block.cache.memory.size";
inline constexpr const char* cache_limit = "hfile.onheap.block.cache.fixed.size";
inline constexpr const char* memstore_share = "hbase.regionserver.global.memstore.size";
inline constexpr const char* old_memstore_share = "hbase.regionserver.global.memstore.upperLimit";
inline constexpr const char* memstore_bytes = "hbase.regionserver.global.memstore.memory.size";
inline constexpr const char* offheap_memstore = "hbase.regionserver.offheap.global.memstore.size";
inline constexpr const char* data_tiering = "hbase.regionserver.datatiering.enable";
inline constexpr const char* free_heap = "hbase.regionserver.free.heap.min.memory.size";
inline constexpr const char* engine = "hbase.bucketcache.ioengine";
inline constexpr const char* bucket_size = "hbase.bucketcache.size";
inline constexpr const char* combined = "hbase.bucketcache.combinedcache.enabled";
inline constexpr const char* combined_share = "hbase.bucketcache.percentage.in.combinedcache";
inline constexpr const char* slab_share = "hbase.offheapcache.percentage";
inline constexpr const char* external = "hbase.blockcache.use.external";

inline constexpr std::array choosing_the_cache = {cache_share,    cache_bytes, cache_limit,
                                                  engine,         bucket_size, combined,
                                                  combined_share, slab_share,  external};

}  // namespace bcsim::site_key
