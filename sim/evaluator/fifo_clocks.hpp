#pragma once

#include <array>
#include <optional>
#include <span>

#include "common/flat_array.hpp"
#include "common/instruction_set.hpp"
#include "sim/evaluator/read_counter.hpp"

namespace bcsim {

// FIFO at several sizes in one pass, with no queues. Each size has a clock of the bytes inserted.
// A block is resident while the bytes inserted since it, its own included, fit in the cache.
//
// That fails once a block leaves out of turn, so a trace that evicts blocks gets no result. Nor
// does one with prefetches, whose reads from storage only a replay counts.
class FifoClocks {
 public:
  static constexpr size_t most_sizes = 4;

  FifoClocks(std::span<const uint64_t> capacities, const ReplayOptions& options,
             InstructionSet instructions = best_instruction_set());

  void feed(const Batch& batch);
  // The run's replayed capacity must be one of `capacities`.
  std::optional<RunResult> result(const Run& run, const TraceSummary& trace) const;

 private:
  using PerSize = std::array<int64_t, most_sizes>;

  // Stops at the first row that evicts, prefetches or restarts, and returns the rows from there on.
  [[gnu::always_inline]] inline std::span<const Access> advance(std::span<const Access> rows);

  InstructionSet instructions_;
  ReadCounter reads_;
  PerSize capacities_{};
  PerSize clocks_{};
  PerSize hits_{};
  PerSize hit_bytes_{};
  uint64_t bytes_ = 0;
  FlatArray<PerSize> expiries_;  // the block is resident while the clock is below this
  bool exact_ = true;
};

}  // namespace bcsim
