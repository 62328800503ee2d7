#include "sim/verify/evidence.hpp"

#include <algorithm>
#include <cmath>

#include "sim/thresholds.hpp"

namespace bcsim::verify {
namespace {

bool are_many(uint64_t rows) { return static_cast<double>(rows) >= threshold::least_reads_saved; }

// Half of the family's cached bytes are in blocks of up to this size. It is 0 if there are none.
double median_block_size(const trials::Family& family) {
  double bytes = 0;
  for (const trials::Blocks& blocks : family.blocks)
    bytes += static_cast<double>(blocks.count * blocks.size);
  double passed = 0;
  for (const trials::Blocks& blocks : family.blocks) {
    passed += static_cast<double>(blocks.count * blocks.size);
    if (2 * passed >= bytes) return blocks.size;
  }
  return 0;
}

bool state_other_block_sizes(const trials::Family& one, const trials::Family& other) {
  return one.block_size && other.block_size && one.block_size != other.block_size;
}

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

bool is_recut(const trials::Family& other, const trials::Family& one) {
  return state_other_block_sizes(other, one) && !awaits_compaction(other, one);
}

// Large cells keep blocks from following their BLOCKSIZE all the way, so a quarter of it will do.
bool awaits_compaction(const trials::Family& earlier, const trials::Family& later) {
  constexpr double share_of_the_way = 0.25;
  const double growth = ratio(median_block_size(later), median_block_size(earlier));
  if (!state_other_block_sizes(earlier, later) || growth == 0) return false;
  return std::log(growth) / std::log(ratio(later.block_size.value(), earlier.block_size.value())) <
         share_of_the_way;
}

bool flushes_freely(const trials::Census& census) {
  return std::ranges::all_of(servers_of(census), [](const trials::Census* server) {
    return server->memstore && server->memstore->forced_flushes == 0;
  });
}

}  // namespace bcsim::verify
