#include "policies/hbase/lru_block/lru_block_cache.hpp"
#include "policies/hbase/tiers/two_tiers.hpp"
#include "policies/transfer.hpp"

namespace bcsim {
namespace {

// From 1.4.6, the flag that the inclusive cache passes to LruBlockCache skips its duplicate check.
class LeakingLru : public LruBlockCache {
 public:
  explicit LeakingLru(const CacheContext& context) : LruBlockCache(context) {}
  void insert(const Access& access) { insert_leaking(access); }
};

std::optional<PolicyInfo> leaking_lru(const CacheContext& context) {
  if (!context.release_has(profile::inclusive_duplicate_leaks)) return std::nullopt;
  return describe<LeakingLru>();
}

}  // namespace

// HBase's InclusiveCombinedBlockCache: LruBlockCache in front of memcached, here a plain LRU.
// The external cache outlives a restart, and cannot drop a file's blocks.
class InclusiveCache : public TwoTiers {
 public:
  static constexpr About about{
      .name = "inclusive",
      .summary = "LruBlockCache in front of an external memcached-like LRU",
      .releases = profile::external_cache,
      .tiers = 2};

  explicit InclusiveCache(const CacheContext& context)
      : TwoTiers(context, "lru", {.demotes = true, .promotes = true}, leaking_lru(context)),
        meter_(context.scheduler.meter),
        network_(read_transfer(
            context.settings,
            {"bcsim.external.latency", "250us", "Round trip to the external cache"},
            {"bcsim.external.bandwidth", "1GiB", "Bytes a second from it; 0 is unlimited"})),
        routes_by_type_(context.release_has(profile::inclusive_routes_by_type)),
        typed_data_skips_l1_(context.release_has(profile::typed_reads_ask_one_tier)),
        evicts_from_both_(context.release_has(profile::inclusive_evicts_from_both)) {
    hit_counting = {.misses_per_l2_hit = 1, .misses_per_miss = 2};
    // Memcached also counts the second look that a caching miss takes.
    if (typed_data_skips_l1_)
      typed_counting = {.counting = {.extra_misses_per_caching_miss = 1}, .only_data = true};
  }

  bool lookup(const Access& access) {
    const bool skips_l1 =
        typed_data_skips_l1_ && !access.untyped() && access.category() == Category::data;
    if (!skips_l1 && l1->lookup(access)) return true;
    meter_.read_latency += network_.latency();
    if (!(skips_l1 ? l2->lookup(access) : lookup_l2_and_promote(access))) return false;
    meter_.read_latency += network_.streaming(access.size);
    meter_.heap_bytes += access.heap_size;
    return true;
  }

  void insert(const Access& access) {
    const bool is_data = access.category() == Category::data;
    // Memcached cannot be listed, so a listed data block is a copy in the first tier.
    if (!routes_by_type_ || !is_data || access.op == Op::resident) l1.insert(access);
    if (!routes_by_type_ || is_data) store_externally(access);
  }

  bool remove(BlockId block) {
    return evicts_from_both_ ? remove_from_both(block) : TwoTiers::remove(block);
  }
  void remove_file(BlockId newest) { l1->remove_file(newest); }

  bool restart() {
    l1->restart();
    return true;
  }

  CacheState state() const {
    CacheState both = TwoTiers::state();
    both.tiers.back().on_heap = false;
    return both;
  }

 private:
  void take_victim(BlockId block, Priority /*priority*/) override {
    store_externally(victim_of_l1(block, Priority::single));
  }

  // Storing a key again makes it the most recent.
  void store_externally(const Access& access) {
    if (l2->contains(access.block)) return l2->refresh(access);
    l2.insert(access);
  }

  Meter& meter_;
  const Transfer network_;
  const bool routes_by_type_;
  const bool typed_data_skips_l1_;
  const bool evicts_from_both_;
};

template PolicyInfo describe<InclusiveCache>();

}  // namespace bcsim
