#include "policies/hbase/common_settings.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {

uint64_t assumed_block_size(Settings& settings) {
  return settings.bytes({.key = "hbase.blockcache.minblocksize",
                         .fallback = "65536",
                         .help = "Block size assumed when sizing maps and slabs",
                         .min = 1,
                         .max = 512 * mib,
                         .old_key = "hbase.offheapcache.minblocksize"});
}

std::array<float, 3> read_shares(Settings& settings, const std::array<std::string_view, 3>& keys,
                                 Releases releases) {
  const auto share = [&](std::string_view key, const char* fallback, std::string_view help) {
    return static_cast<float>(settings.number({key, fallback, help, 0, 1, releases}));
  };
  const std::array<float, 3> shares = {share(keys[0], "0.25", "Share for blocks read once"),
                                       share(keys[1], "0.5", "Share for blocks read again"),
                                       share(keys[2], "0.25", "Share for in-memory families")};
  if (const float sum = shares[0] + shares[1] + shares[2]; sum != 1) {
    fail("{}, {} and {} sum to {} in 32-bit floats; HBase starts only if that is exactly 1",
         keys[0], keys[1], keys[2], sum);
  }
  return shares;
}

Nanos eviction_scan_time(Settings& settings) {
  return settings.delay({"bcsim.eviction.time.per.block", "200ns",
                         "Time that an eviction run takes for each block held"});
}

bool caches_compressed(Settings& settings) {
  return settings.flag({.key = cache_compressed_key,
                        .fallback = "false",
                        .help = "Cache data blocks at the trace's disk_size",
                        .releases = profile::compressed_caching});
}

}  // namespace bcsim
