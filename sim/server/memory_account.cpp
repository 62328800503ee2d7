#include "sim/server/memory_account.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

uint64_t index_bytes(const Server& server, uint64_t bucket_blocks, uint64_t heap) {
  if (server.engine.empty()) return 0;
  return bucket_blocks * profile::bucket_index_bytes_per_block(server.release, heap);
}

}  // namespace

uint64_t rounded_up(uint64_t bytes, uint64_t unit) { return (bytes + unit - 1) / unit * unit; }

MemoryAccount::MemoryAccount(const Server& server, uint64_t bucket_blocks)
    : heap(server.jvm.heap),
      heap_cache(server.cache_on_heap()),
      index(index_bytes(server, bucket_blocks, heap)),
      heap_memstore(static_cast<uint64_t>(server.memstore_share * static_cast<double>(heap))),
      direct_cache(server.cache_in_direct_memory()),
      direct_memstore(server.offheap_memstore) {
  // HBase's default shares leave the index no room of its own, and such servers do run.
  holds_index = index == 0 || ratio(heap_free(), heap) >= 0.75 * server.free_share;
  if (direct() > 0) direct_buffers = gib;
}

uint64_t MemoryAccount::heap_free() const {
  return heap - std::min(heap, heap_cache + index + heap_memstore);
}

// In whole GiB, unless the cache would then be so small a share that HBase turns it off.
uint64_t heap_for(const Server& server, uint64_t bucket_blocks) {
  const double share = std::clamp(0.8 - std::round(server.memstore_share * 100) / 100, 0.005, 0.4);
  const auto holding = [&](uint64_t index) {
    const uint64_t bytes = server.cache_on_heap() + index;
    return rounded_up(static_cast<uint64_t>(static_cast<double>(bytes) / share),
                      std::clamp(std::bit_floor(bytes) * kib, mib, gib));
  };
  // In a large heap, pointers are wider, and so is the index.
  const uint64_t small = holding(index_bytes(server, bucket_blocks, 0));
  return holding(index_bytes(server, bucket_blocks, small));
}

uint64_t blocks_when_full(const RunResult& result, uint64_t capacity) {
  uint64_t blocks = 0;
  uint64_t bytes = 0;
  for (const SlotClass& slots : result.cache.size_classes) {
    blocks += slots.used_slots;
    bytes += slots.used_slots * slots.slot_size;
  }
  return static_cast<uint64_t>(ratio(capacity, blocks > 0 ? ratio(bytes, blocks) : 64 * kib));
}

}  // namespace bcsim
