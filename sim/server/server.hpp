// The block cache and the memory that a RegionServer builds from its properties.
#pragma once

#include "sim/engine/run.hpp"
#include "sim/server/site_values.hpp"

namespace bcsim {

struct Jvm {
  // The collector reports the same share of the new -Xmx as it does today.
  Jvm with_xmx(uint64_t bytes) const;

  bool operator==(const Jvm&) const = default;

  uint64_t heap = 0;  // as the JVM reports it, and HBase divides it
  std::optional<uint64_t> direct_memory;
  uint64_t xmx = heap;
  bool heap_is_assumed = false;  // no input states it, so bcsim chose one
};

struct Server {
  // The ways in which HBase puts a second tier behind the one on the heap.
  enum class Layout { heap_only, combined, victim, slab, external };

  struct Tier {
    uint64_t bytes = 0;  // 0 for an external cache, whose size HBase does not set
    std::string key;     // that decided its size
  };

  // Refuses what HBase would not start with, and properties that turn the cache off.
  static Expected<Server> from_properties(SiteValues& values, const Jvm& jvm);
  static Expected<Server> from_setup(const ServerSetup& setup);
  // `base` with the cache of `run`, which HBase must have. It has no lone BucketCache or SlabCache,
  // so for those the first tier of `base` stays.
  static Server for_run(const Run& run, const Server& base);

  // Those that choose and size the tiers. HBase works in floats, so reading them back may give
  // sizes that are some bytes off. `in_bytes` sizes the first tier exactly where a key allows it.
  PropertyList properties(bool in_bytes) const;

  bool builds_the_same_cache(const Server& other) const;
  // What the block cache takes of each kind of memory, without BucketCache's index.
  uint64_t cache_on_heap() const { return first.bytes + (engine == "heap" ? second.bytes : 0); }
  uint64_t cache_in_direct_memory() const {
    return layout == Layout::slab || engine == "offheap" ? second.bytes : 0;
  }
  uint64_t direct_use() const { return cache_in_direct_memory() + offheap_memstore; }

  Release release;
  Jvm jvm;
  Layout layout = Layout::heap_only;
  const PolicyInfo* policy = nullptr;
  Tier first;
  Tier second;
  std::string engine;  // BucketCache's; empty without one
  float memstore_share = 0;
  float memstore_low_mark = 0.95F;  // forced flushes begin at this share of its limit
  std::optional<uint64_t> max_logs;
  // A WAL file is half of its block, which by default is two of HDFS's blocks of 128 MiB.
  uint64_t wal_file_bytes = 128 * mib;
  float free_share = 0;  // of the heap, that HBase leaves to neither cache nor MemStore
  uint64_t offheap_memstore = 0;
  uint64_t extra_rpc_buffers = 0;  // direct memory that its pool may take beyond the default
};

// Nothing if properties of HBase can build this cache.
std::optional<std::string> why_hbase_lacks(const Run& run);

// The policy that HBase's two tiers behave as.
const PolicyInfo& policy_of(Server::Layout layout);

}  // namespace bcsim
