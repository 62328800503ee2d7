#pragma once

#include <vector>

#include "common/flat_array.hpp"
#include "sim/evaluator/popularity.hpp"
#include "sim/evaluator/read_counter.hpp"

namespace bcsim {

// Plain LRU at many sizes in one pass (Mattson and others, 1970). A read hits if the bytes of the
// blocks read since its block's last read, its own included, fit in the cache.
//
// Every read takes the next place in a log, and vacates its block's earlier place. The distance is
// the bytes logged since that place, less those vacated since, which a Fenwick tree sums.
class StackDistances {
 public:
  StackDistances(std::vector<uint64_t> capacities, const ReplayOptions& options);

  static bool equals_a_replay(const Run& run, const Popularity& popularity);

  void feed(const Batch& batch);
  // The run's replayed capacity must be one of `capacities`.
  RunResult result(const Run& run, const TraceSummary& trace) const;

 private:
  struct Block {
    uint64_t logged_before;  // bytes
    uint64_t place;          // from 1; 0 before the block's first read
  };
  struct Logged {
    BlockId block;
    uint32_t size;
  };

  void append(Logged entry);
  void vacate(uint64_t place, uint32_t size);
  uint64_t vacated_from(uint64_t place) const;
  void compact();

  std::vector<uint64_t> capacities_;  // ascending
  std::vector<uint64_t> hits_;        // by the least capacity that has them; the last: none does
  ReadCounter reads_;
  FlatArray<Block> blocks_;
  FlatArray<Logged> log_;
  FlatArray<uint64_t> vacated_;
  uint64_t next_place_ = 1;
  uint64_t logged_bytes_ = 0;
};

}  // namespace bcsim
