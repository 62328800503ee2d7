#include "sim/metrics/fairness.hpp"

namespace bcsim {

FairnessSum::FairnessSum(const Tallies& tallies, const std::vector<std::string>& tenants,
                         uint64_t in_memory_reads)
    : tallies_(tallies), unserved_in_memory_reads_(in_memory_reads) {
  for (const std::string_view name : priority_names)
    sums_.priority.groups.push_back({std::string(name)});
  for (const std::string_view name : category_names)
    sums_.type.groups.push_back({std::string(name)});
  for (const std::string& name : tenants) sums_.tenant.groups.push_back({tenant_label(name)});
  const SlotSizes& sizes = tallies.cohorts.sizes();
  for (size_t i = 0; i < sizes.count(); ++i)
    sums_.size_class.groups.push_back({std::to_string(sizes[i])});
  sums_.size_class.groups.push_back({"larger"});

  for (uint32_t cohort = 0; cohort < tallies.reads_by_cohort.size(); ++cohort) {
    for (const Amount& amount : tallies.reads_by_cohort[cohort])
      add_to_cohort(cohort, {.reads = amount.count});
  }
}

void FairnessSum::add_to_cohort(uint32_t cohort, const Group& part) {
  sums_.type.groups[tallies_.cohorts.category(cohort)].add(part);
  sums_.tenant.groups[tallies_.cohorts.tenant(cohort)].add(part);
  sums_.size_class.groups[tallies_.cohorts.size_class(cohort)].add(part);
}

void FairnessSum::add_tier(Outcome hit_here, const CohortAccounts& cohorts, const TierState& state,
                           uint64_t in_memory_hits) {
  for (const uint32_t cohort : tallies_.cohorts.in_order(cohorts.size())) {
    for (size_t priority = 0; priority < priority_names.size(); ++priority) {
      const Ledger::Account& account = cohorts[cohort][priority];
      Group part{
          .hits = account.hits,
          .mean_resident_bytes = ratio(account.byte_reads, tallies_.now - tallies_.warmup_reads),
          .resident_bytes = account.resident_bytes,
          .evictions = account.evicted.count,
          .evicted_bytes = account.evicted.bytes,
          .idle_age_sum = account.idle_age_sum,
          .regretted = account.regretted};
      sums_.priority.groups[priority].add(part);
      // Elsewhere a hit belongs to the read's own type, tenant and size, not the resident block's.
      part.hits = 0;
      add_to_cohort(cohort, part);
    }
  }
  for (uint32_t cohort = 0; cohort < tallies_.reads_by_cohort.size(); ++cohort) {
    add_to_cohort(cohort, {.hits = tallies_.reads_by_cohort[cohort][hit_here].count});
  }
  unserved_in_memory_reads_ -= in_memory_hits;

  for (size_t priority = 0; state.priorities && priority < priority_names.size(); ++priority) {
    std::optional<PriorityBudget>& sum = sums_.priority.groups[priority].budget;
    const PriorityBudget before = sum.value_or(PriorityBudget{});
    sum = {before.quota + (*state.priorities)[priority].quota,
           before.held + (*state.priorities)[priority].held};
  }

  const Displacements& displaced = tallies_.ledgers[hit_here].displaced;
  displaced_.reserve(displaced_.size() + displaced.size() + 1);
  std::ranges::copy_if(displaced.pairs(), std::back_inserter(displaced_),
                       [](const Displacements::Pair& pair) { return pair.amount.count > 0; });
}

TenantPairs FairnessSum::sum_pairs(const Group& total) {
  const auto tenants_of = [](const Displacements::Pair& pair) {
    return std::pair(pair.evictor, pair.victim);
  };
  std::ranges::sort(displaced_, {}, tenants_of);
  Amount nameless{total.evictions, total.evicted_bytes};
  size_t kept = 0;
  for (const Displacements::Pair& pair : displaced_) {
    nameless.count -= pair.amount.count;
    nameless.bytes -= pair.amount.bytes;
    if (kept > 0 && tenants_of(displaced_[kept - 1]) == tenants_of(pair)) {
      displaced_[kept - 1].amount.add(pair.amount);
    } else {
      displaced_[kept++] = pair;
    }
  }
  displaced_.resize(kept);
  TenantPairs sum{.pairs = std::move(displaced_)};
  for (const Group& tenant : sums_.tenant.groups) sum.names.push_back(tenant.name);
  if (sum.names.size() > 1 && nameless.count > 0) sum.pairs.push_back({0, 0, nameless});
  return sum;
}

Fairness FairnessSum::finish() {
  // A read that found no resident block belongs to the priority that a new block would get.
  const Group total = sums_.type.total();
  Group& single = sums_.priority.groups[0];
  Group& multi = sums_.priority.groups[1];
  Group& memory = sums_.priority.groups[2];
  multi.reads = multi.hits;
  memory.reads = memory.hits + unserved_in_memory_reads_;
  single.reads = total.reads - multi.reads - memory.reads;
  single.hits = total.hits - multi.hits - memory.hits;

  if (tallies_.ledgers[0].keeps_displacements)
    sums_.displacements = std::make_shared<TenantPairs>(sum_pairs(total));

  for (Breakdown* breakdown : {&sums_.type, &sums_.tenant, &sums_.size_class}) {
    std::erase_if(breakdown->groups, [](const Group& group) {
      return group.reads + group.evictions + group.resident_bytes == 0 &&
             group.mean_resident_bytes == 0;
    });
  }
  return sums_;
}

}  // namespace bcsim
