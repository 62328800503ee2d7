#pragma once

#include <vector>

#include "policies/tally/amount.hpp"
#include "traces/access.hpp"

namespace bcsim {

// How much each tenant's inserts have evicted of each tenant's blocks. It is a hash table, as a
// square array would take 400 MB for 5,000 tables.
class Displacements {
 public:
  struct Pair {
    TenantId evictor;
    TenantId victim;
    Amount amount;
  };

  [[gnu::noinline]] void add(TenantId evictor, TenantId victim, uint32_t bytes);
  size_t size() const { return used_; }
  // The pairs are in no order, and those with a count of 0 are vacant.
  const std::vector<Pair>& pairs() const { return pairs_; }

 private:
  Pair& place_of(TenantId evictor, TenantId victim);

  std::vector<Pair> pairs_ = std::vector<Pair>(64);
  size_t used_ = 0;
};

}  // namespace bcsim
