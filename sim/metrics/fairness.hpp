#pragma once

#include "policies/tally/tallies.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {

using CohortAccounts = std::vector<std::array<Ledger::Account, 3>>;

// Sums cohorts into the four breakdowns, for one tier or for both.
class FairnessSum {
 public:
  FairnessSum(const Tallies& tallies, const std::vector<std::string>& tenants,
              uint64_t in_memory_reads);

  // `in_memory_hits` are the tier's hits on reads that were flagged in-memory.
  void add_tier(Outcome hit_here, const CohortAccounts& cohorts, const TierState& state,
                uint64_t in_memory_hits);
  Fairness finish();

 private:
  TenantPairs sum_pairs(const Group& total);
  void add_to_cohort(uint32_t cohort, const Group& part);

  const Tallies& tallies_;
  Fairness sums_;
  uint64_t unserved_in_memory_reads_;
  std::vector<Displacements::Pair> displaced_;  // each tier has its own pairs here
};

}  // namespace bcsim
