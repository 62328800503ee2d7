#include "sim/server/memory_account.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "policies/hbase/profile.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

uint64_t index_bytes(const Server& server, uint64_t bucket_blocks, uint64_t xmx) {
  if (server.engine.empty()) return 0;
  return bucket_blocks * profile::bucket_index_bytes_per_block(server.release, xmx);
}

// A real heap grows in steps of at most a sixteenth. An assumed one is whole GiB, unless the cache
// would then be so small a share that HBase turns it off.
uint64_t xmx_unit(const Jvm& jvm, uint64_t xmx, uint64_t cache_bytes) {
  return jvm.heap_is_assumed ? std::clamp(std::bit_floor(cache_bytes) * kib, mib, gib)
                             : std::clamp(std::bit_floor(xmx) / 16, 16 * mib, gib);
}

}  // namespace

uint64_t rounded_up(uint64_t bytes, uint64_t unit) { return (bytes + unit - 1) / unit * unit; }

MemoryAccount::MemoryAccount(const Server& server, uint64_t bucket_blocks)
    : xmx(server.jvm.xmx),
      heap(server.jvm.heap),
      heap_cache(server.cache_on_heap()),
      index(index_bytes(server, bucket_blocks, xmx)),
      heap_memstore(static_cast<uint64_t>(server.memstore_share * static_cast<double>(heap))),
      direct_cache(server.cache_in_direct_memory()),
      direct_memstore(server.offheap_memstore) {
  holds_index = index == 0 ||
                ratio(heap_free(), heap) >= threshold::free_share_left_by_index * server.free_share;
  if (direct() > 0) direct_buffers = direct_buffers_beside(server);
}

uint64_t MemoryAccount::heap_free() const {
  return heap - std::min(heap, heap_cache + index + heap_memstore);
}

uint64_t direct_buffers_beside(const Server& server) {
  const std::optional<uint64_t>& limit = server.jvm.direct_memory;
  const uint64_t enough = threshold::direct_buffers + server.extra_rpc_buffers;
  if (!limit) return enough;
  return std::clamp(*limit - std::min(*limit, server.direct_use()), threshold::least_direct_buffers,
                    enough);
}

std::optional<uint64_t> direct_memory_option(const Server& server) {
  if (server.direct_use() == 0) return std::nullopt;
  return server.jvm.direct_memory.value_or(
      rounded_up(server.direct_use() + direct_buffers_beside(server), gib));
}

uint64_t xmx_for(const Server& server, uint64_t bucket_blocks) {
  const Jvm& jvm = server.jvm;
  const double left = 1 - std::round((server.free_share + server.memstore_share) * 100) / 100;
  const double share =
      std::clamp(left, 0.005, jvm.heap_is_assumed ? threshold::usual_cache_share : 1);
  const auto holding = [&](uint64_t index) {
    const uint64_t bytes = server.cache_on_heap() + index;
    // HBase's floats leave a size some bytes above its share, which must not cost a whole unit.
    const auto xmx =
        static_cast<uint64_t>(ratio(bytes, share) * ratio(jvm.xmx, jvm.heap) * (1 - 1e-6));
    return rounded_up(xmx, xmx_unit(jvm, xmx, bytes));
  };
  // In a large heap, pointers are wider, and so is the index.
  const uint64_t small = holding(index_bytes(server, bucket_blocks, 0));
  return holding(index_bytes(server, bucket_blocks, small));
}

uint64_t next_xmx(const Jvm& jvm) {
  return rounded_up(jvm.xmx + jvm.xmx / 32, xmx_unit(jvm, jvm.xmx, jvm.xmx));
}

uint64_t blocks_when_full(const RunResult& result) {
  uint64_t blocks = 0;
  uint64_t bytes = 0;
  for (const SlotClass& slots : result.cache.size_classes) {
    blocks += slots.used_slots;
    bytes += slots.used_slots * slots.slot_size;
  }
  return static_cast<uint64_t>(
      ratio(result.capacity_bytes, blocks > 0 ? ratio(bytes, blocks) : 64 * kib));
}

}  // namespace bcsim
