#include "policies/hbase/lru_block/lru_limits.hpp"

#include "common/error.hpp"
#include "policies/hbase/common_settings.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {

LruLimits::LruLimits(const CacheContext& context)
    : capacity(static_cast<int64_t>(context.capacity)) {
  Settings& settings = context.settings;
  const bool evicts_early = context.release_has(profile::lru_evicts_at_85_percent);
  const Setting acceptable_setting{"hbase.lru.blockcache.acceptable.factor",
                                   evicts_early ? "0.85" : "0.99",
                                   "Fill above which an eviction run starts",
                                   0,
                                   1,
                                   profile::lru_factor_keys};
  const Setting min_setting{"hbase.lru.blockcache.min.factor",
                            evicts_early ? "0.75" : "0.95",
                            "Fill that an eviction run aims for",
                            0,
                            1,
                            profile::lru_factor_keys};
  const auto acceptable_factor = static_cast<float>(settings.number(acceptable_setting));
  min_factor = static_cast<float>(settings.number(min_setting));
  if (min_factor >= acceptable_factor || acceptable_factor >= 1) {
    fail("HBase starts only if {} ({}) is below {} ({}), and that is below 1", min_setting.key,
         min_factor, acceptable_setting.key, acceptable_factor);
  }
  acceptable = java::float_product(capacity, acceptable_factor);
  minimum = java::float_product(capacity, min_factor);

  shares = read_shares(
      settings,
      {"hbase.lru.blockcache.single.percentage", "hbase.lru.blockcache.multi.percentage",
       "hbase.lru.blockcache.memory.percentage"},
      profile::lru_share_keys);
  favours_memory = settings.flag({.key = "hbase.lru.rs.inmemoryforcemode",
                                  .fallback = "false",
                                  .help = "Evict in-memory blocks only when no others are left",
                                  .releases = profile::lru_share_keys}) ||
                   shares[2] > 0.999F;

  const auto hard_factor = static_cast<float>(
      settings.number({.key = "hbase.lru.blockcache.hard.capacity.limit.factor",
                       .fallback = "1.2",
                       .help = "Multiple of the acceptable size from which inserts fail",
                       .releases = profile::lru_hard_limit}));
  hard_limit = context.release_has(profile::lru_hard_limit)
                   ? java::float_product(acceptable, hard_factor)
                   : INT64_MAX;
  max_block_size = settings.bytes({.key = "hbase.lru.max.block.size",
                                   .fallback = "16777216",
                                   .help = "Larger blocks are not cached",
                                   .releases = profile::lru_max_block_size});
  if (!context.release_has(profile::lru_max_block_size)) max_block_size = UINT64_MAX;
  expected_block_size =
      context.release_has(profile::lru_assumes_8k_blocks) ? 8 * kib : assumed_block_size(settings);

  scan_time = eviction_scan_time(settings);
  timer_period = settings.delay(
      {.key = "bcsim.eviction.timer",
       .fallback = "10s",
       .help = "Idle time after which the eviction thread runs anyway; 0 turns it off",
       .releases = profile::lru_timer});
}

}  // namespace bcsim
