#include "sim/server/memstore.hpp"

#include <algorithm>
#include <cmath>

#include "sim/server/site_keys.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

constexpr uint64_t least_wal_files = 32;
// HBase flushes any edit that is this old, so no MemStore grows for longer.
constexpr Nanos longest_unflushed = hour;
// Collectors report a heap a little differently, and a share is a float.
constexpr double same_limit = 0.01;

// A heap that bcsim chose says nothing of the real one, so only the share counts there.
double growth_of_limit(const Server& from, const Server& to) {
  if (from.jvm.heap_is_assumed || to.jvm.heap_is_assumed)
    return ratio(to.memstore_share, from.memstore_share);
  return ratio(flush_limit(to), flush_limit(from));
}

std::optional<std::string> evidence_of_change(const Server& from, const Server& to,
                                              const std::optional<MemStoreUse>& use,
                                              Nanos observed_time) {
  if (from.offheap_memstore != to.offheap_memstore) return "its limit off the heap changes";
  const bool is_lower = lowers_a_flush_limit(from, to);
  if (!is_lower && growth_of_limit(from, to) < 1 + same_limit) return std::nullopt;
  if (!use) {
    if (!is_lower && from.memstore_share == to.memstore_share) return std::nullopt;
    return "the trace does not show how full it gets";
  }
  if (use->forced_flushes > 0)
    return fmt::format("today's limit forced {} flushes", format_count(use->forced_flushes));
  if (!is_lower) return std::nullopt;
  if (flush_limit(to) < needed_flush_limit(*use, observed_time)) {
    return fmt::format("it held {}, and may well reach the new limit of {}",
                       format_bytes(static_cast<double>(use->peak)),
                       format_bytes(static_cast<double>(flush_limit(to))));
  }
  if (wal_limit(to) >= wal_limit(from)) return std::nullopt;
  return fmt::format("{} would fall from {} to {} with it", site_key::max_logs, wal_limit(from),
                     wal_limit(to));
}

}  // namespace

uint64_t flush_limit(const Server& server) {
  return static_cast<uint64_t>(static_cast<double>(server.jvm.heap) * server.memstore_share *
                               server.memstore_low_mark);
}

uint64_t wal_limit(const Server& server) {
  const double limit = server.offheap_memstore > 0
                           ? static_cast<double>(server.offheap_memstore)
                           : static_cast<double>(server.jvm.heap) * server.memstore_share;
  return server.max_logs.value_or(
      std::max(least_wal_files, static_cast<uint64_t>(ratio(2 * limit, server.wal_file_bytes))));
}

uint64_t needed_flush_limit(const MemStoreUse& use, Nanos observed_time) {
  const double unseen = ratio(std::max<Nanos>(longest_unflushed - observed_time, 0), second);
  const double peak = static_cast<double>(use.peak) + use.growth * unseen;
  return static_cast<uint64_t>(std::min(threshold::memstore_margin * peak, 0x1p62));
}

bool lowers_a_flush_limit(const Server& from, const Server& to) {
  return growth_of_limit(from, to) < 1 - same_limit;
}

std::optional<std::string> why_flushes_may_change(const Server& from, const Server& to,
                                                  const std::optional<MemStoreUse>& use,
                                                  Nanos observed_time) {
  const std::optional<std::string> evidence = evidence_of_change(from, to, use, observed_time);
  if (!evidence) return std::nullopt;
  return fmt::format(
      "a capture cannot tell what this change to the MemStore does, as {}. Other flushes make "
      "other files and other reads, so a saving here may be far too high. To compare shares, "
      "describe the load with --workload and vary its memstore_size",
      *evidence);
}

}  // namespace bcsim
