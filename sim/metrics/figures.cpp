#include "sim/metrics/figures.hpp"

#include "sim/metrics/fairness.hpp"

namespace bcsim {
namespace {

struct ReadSplit {
  ReadSplit(const Tallies& tallies, uint8_t mask, uint8_t value)
      : hits(tallies.reads_where(l1_hit, mask, value) + tallies.reads_where(l2_hit, mask, value)),
        others(tallies.reads_where(missed, mask, value) +
               tallies.reads_where(delayed, mask, value)) {}

  uint64_t hits;
  uint64_t others;
};

ReadFigures read_figures(const Tallies& tallies) {
  const ReadSplit all(tallies, 0, 0);
  const ReadSplit caching(tallies, Access::no_caching_flag, 0);
  ReadFigures figures{
      .reads = all.hits + all.others,
      .hits = all.hits,
      .delayed = tallies.reads_where(delayed),
      .cold_misses = tallies.reads_where(missed, Access::first_use_flag, Access::first_use_flag),
      .caching_reads = caching.hits + caching.others,
      .caching_hits = caching.hits};
  for (const auto& by_outcome : tallies.reads_by_cohort) {
    figures.hit_bytes += by_outcome[l1_hit].bytes + by_outcome[l2_hit].bytes;
    for (const Amount& amount : by_outcome) figures.bytes += amount.bytes;
  }

  const auto [hbase_hits, hbase_misses] = tallies.hbase_lookups();
  figures.hbase_hit_ratio = ratio(hbase_hits, hbase_hits + hbase_misses);
  return figures;
}

std::optional<Observed> observed_figures(const Tallies& tallies) {
  const ReadSplit real_hits(tallies, Access::observed_hit_flag, Access::observed_hit_flag);
  const ReadSplit real_misses(tallies, Access::observed_miss_flag, Access::observed_miss_flag);
  const uint64_t hits = real_hits.hits + real_hits.others;
  const uint64_t reads = hits + real_misses.hits + real_misses.others;
  if (reads == 0) return std::nullopt;
  return Observed{reads, hits, real_hits.others + real_misses.hits, tallies.first_mismatch};
}

// A cache without slots has only payload in its size classes.
void fill_size_classes(CacheFigures& figures, const Cohorts& cohorts,
                       const CohortAccounts& accounts) {
  std::vector<int64_t> payload(cohorts.classes());
  for (uint32_t cohort = 0; cohort < accounts.size(); ++cohort) {
    for (const Ledger::Account& account : accounts[cohort])
      payload[cohorts.size_class(cohort)] += static_cast<int64_t>(account.resident_bytes);
  }
  for (size_t i = 0; i < cohorts.sizes().count(); ++i) {
    figures.size_classes.push_back(
        {.slot_size = cohorts.sizes()[i], .space = {.payload = payload[i]}});
  }
  figures.larger_blocks.payload = payload.back();
}

CacheFigures tier_figures(const Ledger& ledger, const TierState& state) {
  const BlockCounts& blocks = ledger.counts;
  return {
      .capacity_bytes = static_cast<uint64_t>(state.space.total()),
      .blocks = blocks,
      .evicted_blocks = blocks.evicted + (state.counts_removals_as_evicted ? blocks.removed : 0),
      .eviction_runs = state.evicts_in_runs ? ledger.eviction_runs : blocks.evicted,
      .failed_inserts =
          blocks.refused_as(Refusal::hard_limit) + blocks.refused_as(Refusal::queue_full) +
          blocks.refused_as(Refusal::wait_expired) + blocks.refused_as(Refusal::no_space) +
          (state.counts_too_big_as_failed ? blocks.refused_as(Refusal::too_big) : 0),
      .used_bytes = state.used_bytes,
      .space = state.space,
      .size_classes = state.classes};
}

// The second tier's slots, with the first tier's blocks counted in the same classes.
CacheFigures both_tiers(const CacheFigures& first, CacheFigures sum) {
  sum.capacity_bytes += first.capacity_bytes;
  sum.hits += first.hits;
  sum.blocks.add(first.blocks);
  sum.evicted_blocks += first.evicted_blocks;
  sum.eviction_runs += first.eviction_runs;
  sum.failed_inserts += first.failed_inserts;
  sum.used_bytes += first.used_bytes;
  sum.space.add(first.space);
  sum.larger_blocks.add(first.larger_blocks);
  for (size_t i = 0; i < sum.size_classes.size(); ++i)
    sum.size_classes[i].space.add(first.size_classes[i].space);
  return sum;
}

void fill_evictions(RunResult& result, const Tallies& tallies) {
  for (size_t tier = 0; tier < tallies.tier_count; ++tier) {
    const uint64_t evicted = tallies.ledgers[tier].counts.evicted;
    result.cache.blocks.evicted += evicted;
    if (tallies.tier_count > 1) result.tiers.push_back({.blocks = {.evicted = evicted}});
  }
}

}  // namespace

Storage storage_figures(const Tallies& tallies, const std::vector<std::string>& tenants,
                        double sample_rate) {
  Storage storage;
  for (size_t tenant = 0; tenant < tenants.size(); ++tenant) {
    const auto [misses, prefetched] = tenant < tallies.fetches_by_tenant.size()
                                          ? tallies.fetches_by_tenant[tenant]
                                          : Tallies::Fetches{};
    if (tenant == 0 && misses.count + prefetched.count == 0) continue;
    for (StorageReads* sum : {&storage.all, &storage.tables[tenant_label(tenants[tenant])]}) {
      sum->reads += ratio(misses.count + prefetched.count, sample_rate);
      sum->bytes += ratio(misses.bytes + prefetched.bytes, sample_rate);
      sum->prefetch_reads += ratio(prefetched.count, sample_rate);
    }
  }
  return storage;
}

void fill_figures(RunResult& result, Tallies& tallies, const CacheState& state,
                  const std::vector<std::string>& tenants) {
  result.warmup_reads = tallies.warmup_reads;
  result.reads = read_figures(tallies);
  result.observed = observed_figures(tallies);
  result.storage = storage_figures(tallies, tenants, result.sample_rate);
  if (!tallies.keeps_ledgers) return fill_evictions(result, tallies);

  const ReadSplit in_memory(tallies, Access::in_memory_flag, Access::in_memory_flag);
  FairnessSum whole(tallies, tenants, in_memory.hits + in_memory.others);
  for (size_t tier = 0; tier < tallies.tier_count; ++tier) {
    Ledger& ledger = tallies.ledgers[tier];
    const auto hit_here = static_cast<Outcome>(tier);
    const CohortAccounts accounts = ledger.close(tallies.now);
    const uint64_t in_memory_hits =
        tallies.reads_where(hit_here, Access::in_memory_flag, Access::in_memory_flag);
    FairnessSum alone(tallies, tenants, in_memory.hits + in_memory.others);
    for (FairnessSum* sum : {&alone, &whole})
      sum->add_tier(hit_here, accounts, state.tiers[tier], in_memory_hits);

    CacheFigures figures = tier_figures(ledger, state.tiers[tier]);
    figures.hits = tallies.reads_where(hit_here);
    figures.fairness = alone.finish();
    if (figures.size_classes.empty()) fill_size_classes(figures, tallies.cohorts, accounts);
    result.tiers.push_back(std::move(figures));
  }
  if (result.tiers.size() == 1) {
    result.cache = std::move(result.tiers.front());
    result.tiers.clear();
  } else {
    result.cache = both_tiers(result.tiers[0], result.tiers[1]);
    result.cache.fairness = whole.finish();
  }
}

}  // namespace bcsim
