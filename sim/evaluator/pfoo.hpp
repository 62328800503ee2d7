#pragma once

#include "common/flat_array.hpp"
#include "sim/evaluator/read_counter.hpp"

namespace bcsim {

// PFOO-L (Berger, Beckmann and Harchol-Balter, 2018), at all capacities in one pass.
//
// A hit needs its block in the cache ever since the block's previous row, which costs its size
// times the reads in between. A cache has its capacity times all reads to spend, so it cannot have
// more hits than the cheapest that fit in this budget. Every doubt is settled in the cache's
// favour: a block costs the least size at which it could have been stored, and outlives removals
// and restarts, as it does in some of HBase's caches.
class PfooBound {
 public:
  // `compressed`: caches may store data blocks at their disk_size.
  PfooBound(const ReplayOptions& options, bool compressed)
      : reads_(options), compressed_(compressed) {}

  void feed(const Batch& batch);
  RunResult result(const Run& run, const TraceSummary& trace) const;

 private:
  struct Block {
    uint64_t measured_reads_at_last_row;
    uint32_t least_size;
    bool was_offered;
  };

  // Hits of nearly equal cost.
  struct Bin {
    __uint128_t total_cost;
    double least_cost;
    uint64_t hits;
  };

  void add_hit(__uint128_t cost);
  uint64_t most_hits(uint64_t capacity) const;

  ReadCounter reads_;
  bool compressed_;
  FlatArray<Block> blocks_;
  FlatArray<Bin> bins_;
};

}  // namespace bcsim
