// The profile table: everything that differs between HBase releases. Models ask
// `release.in(profile::some_rule)` and never compare version numbers themselves.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "common/units.hpp"
#include "policies/release.hpp"

namespace bcsim::profile {

inline constexpr Release last_with_slab{0, 98, 6};
inline constexpr Release last_with_victim{1, 7, 2};

// The releases that share their first two numbers.
struct Line {
  Release newest;                  // that the table knows; any later patch behaves as this one
  int usual_patch = newest.patch;  // stands for the line when no patch number is given
};

// clang-format off

inline constexpr std::array<Line, 19> lines = {{
    {{0, 94, 27}}, {{0, 96, 2}}, {{0, 98, 24}, last_with_slab.patch},
    {{1, 0, 3}}, {{1, 1, 13}}, {{1, 2, 12}}, {{1, 3, 6}}, {{1, 4, 14}}, {{1, 5, 0}}, {{1, 6, 0}},
    {last_with_victim},
    {{2, 0, 6}}, {{2, 1, 9}}, {{2, 2, 7}}, {{2, 3, 7}}, {{2, 4, 18}}, {{2, 5, 15}}, {{2, 6, 6}},
    {{3, 0, 0}},
}};

// Which caches exist.
inline constexpr Releases slab_cache                     {"0.94.0-0.98.24"};
inline constexpr Releases bucket_cache                   {"0.96.0-"};
inline constexpr Releases victim_cache                   {"0.96.0-1.7.2"};
inline constexpr Releases external_cache                 {"1.1.0-"};
inline constexpr Releases first_level_choice             {"2.3.0-"};
inline constexpr Releases tiny_lfu                       {"2.3.0-"};
inline constexpr Releases adaptive_lru                   {"2.4.2-"};
inline constexpr Releases index_only_lru                 {"2.3.7, 2.4.7-"};
inline constexpr Releases compressed_caching             {"0.98.7-"};

// LruBlockCache.
inline constexpr Releases lru_evicts_at_85_percent       {"0.94.0-0.94.27"};
inline constexpr Releases lru_assumes_8k_blocks          {"0.94.0-0.96.2"};
inline constexpr Releases lru_factor_keys                {"0.94.3-0.94.27, 0.98.4-"};
inline constexpr Releases lru_share_keys                 {"0.98.4-"};
inline constexpr Releases lru_max_block_size             {"0.98.17-0.98.24, 1.2.0-"};
inline constexpr Releases lru_hard_limit                 {"1.2.3-"};
inline constexpr Releases lru_timer                      {"0.98.6-"};
inline constexpr Releases lru_duplicate_refreshes        {"1.4.6-1.7.2, 2.0.2-"};
inline constexpr Releases lru_counts_removals            {"0.94.0-1.7.2"};

// SlabCache.
inline constexpr Releases slab_splits_when_small         {"0.94.0-0.94.27"};

// BucketCache.
inline constexpr Releases bucket_assumes_16k_blocks      {"0.96.0-0.96.2"};
inline constexpr Releases bucket_strands_failed_writes   {"0.96.0-0.98.5"};
inline constexpr Releases bucket_sizes_key               {"0.98.4-"};
inline constexpr Releases bucket_sorts_sizes             {"0.98.6-"};
inline constexpr Releases bucket_factor_keys             {"1.4.0-"};
inline constexpr Releases bucket_checks_alignment        {"1.4.0-"};
inline constexpr Releases bucket_wait_key                {"2.4.15-2.4.18, 2.5.1-"};
inline constexpr Releases bucket_duplicate_refreshes     {"1.4.0-"};
inline constexpr Releases bucket_starts_as_multi         {"2.3.0-2.6.4"};
inline constexpr Releases bucket_counts_removals         {"0.96.0-2.4.18"};
inline constexpr Releases bucket_second_pass_spares_memory {"0.96.0-1.2.5, 1.3.0"};
inline constexpr Releases bucket_frees_whole_buckets     {"2.0.0-"};
inline constexpr Releases bucket_drops_files_in_hash_order {"2.5.14-2.5.15, 2.6.5-"};
inline constexpr Releases bucket_stamps_persistent_blocks {"2.6.0-"};
inline constexpr Releases bucket_waiting_writes_never_evict {"3.0.0-"};
inline constexpr Releases heap_engine                    {"0.96.0-1.7.2"};
inline constexpr Releases files_engine                   {"1.3.1-"};
inline constexpr Releases mmap_engine                    {"2.0.0-"};
inline constexpr Releases pmem_engine                    {"2.2.4-"};
inline constexpr Releases memory_engine_hits_share       {"2.0.0-"};
inline constexpr Releases reads_into_pooled_buffers      {"2.3.0-"};

// Prefetch.
inline constexpr Releases prefetch_skips_lookup          {"2.4.15-2.4.18, 2.5.1-"};
inline constexpr Releases prefetch_asks_bucket_cache     {"2.6.0-"};
inline constexpr Releases prefetch_fails_after_skip      {"2.6.0-2.6.6"};
inline constexpr Releases bucket_refuses_fully_cached    {"2.6.4-"};
inline constexpr Releases bucket_file_eviction_unmarks   {"2.6.4"};

// Column families.
inline constexpr Releases uncached_family_ignores_the_rest {"2.6.4-"};
inline constexpr Releases unassign_overrides_evict_on_close {"2.6.3-"};
inline constexpr Releases master_decides_evict_on_close  {"2.6.0-"};
inline constexpr Releases alter_needs_a_disabled_table   {"0.94.0-0.94.27"};
inline constexpr Releases family_may_keep_data_in_l1     {"1.0.0-1.7.2"};
inline constexpr Releases pooled_rpc_buffers             {"2.0.0-"};
inline constexpr Releases update_config_resets_families  {"2.4.18, 2.5.9-"};
inline constexpr Releases bucket_factors_change_online   {"2.6.3-"};

// Tiers.
inline constexpr Releases typed_reads_ask_one_tier       {"3.0.0-"};
inline constexpr Releases combined_demotes               {"0.96.0-1.7.2"};
inline constexpr Releases combined_counts_l1_miss_too    {"1.7.2, 2.3.6-2.3.7, 2.4.5-2.4.17, 2.5.0-2.5.6"};
inline constexpr Releases combined_counts_repeat_miss    {"2.4.18, 2.5.7-"};
inline constexpr Releases victim_promotes                {"1.1.0-"};
inline constexpr Releases inclusive_evicts_from_both     {"2.0.0-"};
inline constexpr Releases inclusive_duplicate_leaks      {"1.4.6-1.7.2"};
inline constexpr Releases inclusive_routes_by_type       {"2.4.15-2.4.18, 2.5.1-"};

// From hbase-site.xml to sizes.
inline constexpr Releases cache_takes_a_quarter          {"0.94.0-0.94.27"};
inline constexpr Releases tiny_cache_is_off              {"1.0.0-"};
inline constexpr Releases cache_limit_key                {"2.3.7, 2.4.7-"};
inline constexpr Releases cache_bytes_key                {"2.5.11-2.5.15, 2.6.2-"};
inline constexpr Releases free_heap_key                  {"2.5.13-2.5.15, 2.6.4-"};
inline constexpr Releases memstore_share_key             {"1.0.0-"};
inline constexpr Releases memstore_bytes_key             {"2.5.14-2.5.15, 2.6.5-"};
inline constexpr Releases bucket_size_may_be_share       {"0.96.0-1.7.2"};
inline constexpr Releases bucket_size_covers_both_tiers  {"0.96.0-0.98.24"};
inline constexpr Releases heap_engine_counts_against_heap {"1.0.0-1.7.2"};
inline constexpr Releases heap_tuner_checks_ranges       {"1.1.13-"};
inline constexpr Releases master_checks_heap_shares      {"1.0.0-2.6.6"};
inline constexpr Releases min_block_size_renamed         {"1.4.11-1.7.2, 2.1.6-2.1.9, 2.2.1-"};

// What else a RegionServer takes from direct memory. Neither changes the heap's 80% rule.
inline constexpr Releases offheap_memstore_key           {"2.0.0-"};
inline constexpr Releases direct_buffer_pool             {"2.0.0-"};
inline constexpr Releases allocator_pool_keys            {"2.3.0-"};  // the old keys remain as aliases

// What LruBlockCache charges beside the blocks themselves, on JDK 17 with compressed pointers.
// A row holds until the next.
struct HeapCharges {
  Release since;
  uint32_t cache;
  uint32_t map_entry;
  uint32_t block;
  uint32_t key;
  uint32_t key_per_letter;
};
inline constexpr std::array<HeapCharges, 14> heap_charges_by_release = {{
    {{0, 94, 0},  1328, 56, 192, 40,  2},
    {{0, 96, 0},  1336, 56, 192, 40,  2},
    {{0, 98, 4},  1336, 56, 200, 40,  2},
    {{0, 98, 17}, 1344, 56, 200, 40,  2},
    {{0, 98, 19}, 1344, 56, 200, 48,  2},
    {{1, 0, 0},   1336, 56, 200, 88,  2},
    {{1, 2, 0},   1344, 56, 200, 96,  2},
    {{1, 2, 3},   1352, 56, 200, 96,  2},
    {{1, 3, 0},   1352, 56, 200, 104, 2},
    {{1, 4, 0},   1000, 40, 152, 72,  2},
    {{2, 4, 8},   1000, 40, 160, 72,  2},
    {{2, 5, 0},   1016, 40, 160, 72,  2},
    {{2, 6, 1},   1016, 40, 160, 80,  2},
    {{2, 6, 5},   1016, 40, 160, 40,  0},
}};
inline constexpr uint32_t adaptive_lru_cache_charge = 1016;

// The heap that BucketCache's index keeps for each block, on JDK 17, rounded up from what
// `tests/hbase/differential/run --index-memory` measures. A row holds until the next.
struct IndexBytes {
  Release since;
  uint32_t compressed_pointers;
  uint32_t wide_pointers;
};
inline constexpr std::array<IndexBytes, 6> bucket_index_by_release = {{
    {{0, 94, 0}, 190, 270},
    {{0, 98, 0}, 170, 230},
    {{2, 3, 0},  250, 320},
    {{2, 4, 0},  270, 360},
    {{2, 6, 1},  330, 410},  // each key has its own copy of the file's name
    {{2, 6, 5},  250, 330},
}};

// clang-format on

inline HeapCharges heap_charges(Release release) {
  return *(std::ranges::upper_bound(heap_charges_by_release, release, {}, &HeapCharges::since) - 1);
}

// Above this -Xmx, the JVM gives up compressed pointers.
inline constexpr uint64_t largest_compressed_heap = 32 * gib - 32 * mib;

// `max_heap` is -Xmx.
inline uint32_t bucket_index_bytes_per_block(Release release, uint64_t max_heap = 0) {
  const IndexBytes& bytes =
      *(std::ranges::upper_bound(bucket_index_by_release, release, {}, &IndexBytes::since) - 1);
  return max_heap > largest_compressed_heap ? bytes.wide_pointers : bytes.compressed_pointers;
}

// The default size of a buffer in the pool that requests and block reads draw on.
inline uint32_t pool_buffer_bytes(Release release) {
  return release.in(allocator_pool_keys) ? 66560 : 65536;
}

}  // namespace bcsim::profile
