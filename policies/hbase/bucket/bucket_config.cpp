#include "policies/hbase/bucket/bucket_config.hpp"

#include <fmt/format.h>

#include "common/error.hpp"
#include "policies/hbase/common_settings.hpp"
#include "policies/hbase/profile.hpp"
#include "policies/hbase/slot_sizes.hpp"

namespace bcsim {
namespace {

std::vector<uint32_t> read_bucket_sizes(const CacheContext& context) {
  const Setting setting{"hbase.bucketcache.bucket.sizes",
                        fmt::format("{}", fmt::join(default_bucket_sizes, ",")),
                        "Slot sizes; a bucket is four times the largest",
                        1,
                        INT32_MAX / 4,
                        profile::bucket_sizes_key};
  std::vector<uint32_t> sizes;
  for (const uint64_t size : context.settings.byte_list(setting)) {
    if (size % 256 != 0 && context.release_has(profile::bucket_checks_alignment)) {
      fail("{}: HBase starts only with multiples of 256, and {} is not one; try {}", setting.key,
           size, (size / 256 + 1) * 256);
    }
    sizes.push_back(static_cast<uint32_t>(size));
  }
  if (sizes.empty() || sizes.size() > 1000) fail("{} must name 1 to 1000 sizes", setting.key);
  if (!std::ranges::is_sorted(sizes) && !context.release_has(profile::bucket_sorts_sizes)) {
    fail("{}: list them in ascending order; HBase {} does not sort them, as {} do", setting.key,
         context.settings.release().name(), profile::bucket_sorts_sizes.describe());
  }
  std::ranges::sort(sizes);
  return sizes;
}

}  // namespace

BucketConfig::BucketConfig(const CacheContext& context)
    : sizes(read_bucket_sizes(context)),
      strands_failed_writes(context.release_has(profile::bucket_strands_failed_writes)),
      duplicate_refreshes(context.release_has(profile::bucket_duplicate_refreshes)),
      starts_as_multi(context.release_has(profile::bucket_starts_as_multi)),
      counts_removals(context.release_has(profile::bucket_counts_removals)),
      second_pass_spares_memory(context.release_has(profile::bucket_second_pass_spares_memory)),
      frees_whole_buckets(context.release_has(profile::bucket_frees_whole_buckets)),
      drops_files_in_hash_order(context.release_has(profile::bucket_drops_files_in_hash_order)),
      reads_into_pooled_buffers(context.release_has(profile::reads_into_pooled_buffers)) {
  Settings& settings = context.settings;
  const Setting accept{
      "hbase.bucketcache.acceptfactor", "0.95", "Fill above which space is freed", 0, 1,
      profile::bucket_factor_keys};
  const Setting min{
      "hbase.bucketcache.minfactor", "0.85", "Fill that freeing aims for in each size class", 0, 1,
      profile::bucket_factor_keys};
  accept_factor = static_cast<float>(settings.number(accept));
  min_factor = static_cast<float>(settings.number(min));
  if (min_factor > accept_factor) {
    fail("HBase starts only if {} ({}) is at most {} ({})", min.key, min_factor, accept.key,
         accept_factor);
  }
  extra_free_factor = static_cast<float>(settings.number(
      {"hbase.bucketcache.extrafreefactor", "0.1",
       "How much more to free when a class is still short", 0, 1000, profile::bucket_factor_keys}));
  shares = read_shares(settings,
                       {"hbase.bucketcache.single.factor", "hbase.bucketcache.multi.factor",
                        "hbase.bucketcache.memory.factor"},
                       profile::bucket_factor_keys);
  expected_blocks = context.capacity / (context.release_has(profile::bucket_assumes_16k_blocks)
                                            ? 16 * kib
                                            : assumed_block_size(settings));

  writers = static_cast<uint32_t>(settings.count(
      {"hbase.bucketcache.writer.threads", "3", "Writer threads, each with a queue", 1, 4096}));
  queue_length = settings.count(
      {"hbase.bucketcache.writer.queuelength", "64", "Blocks in each queue", 1, INT32_MAX});
  queue_wait =
      millisecond * static_cast<Nanos>(settings.count(
                        {"hbase.bucketcache.queue.addition.waittime", "0",
                         "Milliseconds that prefetch and cache-on-write wait for a full queue", 0,
                         INT32_MAX, profile::bucket_wait_key}));
  waiting_writes_never_evict =
      queue_wait > 0 && context.release_has(profile::bucket_waiting_writes_never_evict);
  scan_time = eviction_scan_time(settings);
}

}  // namespace bcsim
