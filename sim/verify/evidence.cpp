#include "sim/verify/evidence.hpp"

#include "sim/thresholds.hpp"

namespace bcsim::verify {
namespace {

bool are_many(uint64_t rows) { return static_cast<double>(rows) >= threshold::least_reads_saved; }

}  // namespace

// A scan looks its next block up even in a family that does not cache, so only gets tell.
bool is_not_in_force(const trials::Family& family, Switch which) {
  const Store& rows = family.rows;
  if (which == Switch::block_cache)
    return !rows.has(which) &&
           are_many(rows.caching_data_reads - std::min(rows.caching_data_reads, rows.scan_reads));
  return which == Switch::data_on_write && rows.has(which) && are_many(rows.flushed_blocks) &&
         family.blocks_cached_on_flush == 0;
}

bool has_caching_scans(const trials::Family& family) { return are_many(family.rows.scan_reads); }

// A compaction's reads do not cache either, but it writes about as many blocks as it reads.
bool scans_stopped_caching(const trials::Family& earlier, const trials::Family& later) {
  const uint64_t uncached = later.rows.data_reads - later.rows.caching_data_reads;
  const auto uncached_share = [](const Store& rows) {
    return 1 - ratio(rows.caching_data_reads, rows.data_reads);
  };
  return has_caching_scans(earlier) && !has_caching_scans(later) &&
         later.rows.has(Switch::block_cache) &&
         are_many(uncached - std::min(uncached, 2 * later.rows.compacted_blocks)) &&
         uncached_share(later.rows) > uncached_share(earlier.rows);
}

}  // namespace bcsim::verify
