#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "common/flat_array.hpp"
#include "common/instruction_set.hpp"
#include "sim/evaluator/read_counter.hpp"

namespace bcsim {

// LRU at many sizes in one pass (Mattson and others, 1970). A read hits if the bytes of the blocks
// read since its block's last read, its own included, fit in the cache.
//
// Every read takes the next place in a log, and vacates its block's earlier place. Each size holds
// the blocks from its head to the end of the log. Heads move once for each step of many reads. A
// read from before the old head missed, and one from the new head on hit; only the few between
// need their distance.
//
// This holds only for caching reads of blocks that keep their size, so other traces get no result.
// Nor does a cache that some block is too large for.
class StackDistances {
 public:
  StackDistances(std::span<const uint64_t> capacities, const ReplayOptions& options,
                 InstructionSet instructions = best_instruction_set());

  void feed(const Batch& batch);
  // The run's replayed capacity must be one of `capacities`.
  std::optional<RunResult> result(const Run& run, const TraceSummary& trace) const;

 private:
  // Places count from 1 and only grow. 0 is before every head.
  using Place = uint32_t;
  static constexpr size_t reads_per_step = 128;

  struct Size {
    uint64_t capacity;
    Place head = 1;
    uint64_t used = 0;
    uint64_t hits = 0;
  };

  // A short step is padded with zeros.
  struct Step {
    std::array<Place, reads_per_step> vacated;  // 0 if no size held the block
    std::array<uint32_t, reads_per_step> bytes;
    std::array<uint32_t, reads_per_step> measured;  // 0 or 1
  };

  struct Logged {
    BlockId block;
    uint32_t bytes;  // 0 once vacated
  };

  Logged& logged(Place place) const { return log_[place - log_origin_]; }
  bool make_room();
  bool log_step(std::span<const Access> rows, size_t count, Step& step);
  [[gnu::always_inline]] inline void move_head(Size& size, const Step& step) const;
  [[gnu::always_inline]] inline uint64_t distance(const Size& size, const Step& step,
                                                  size_t read) const;

  InstructionSet instructions_;
  ReadCounter reads_;
  std::vector<Size> sizes_;  // ascending, so the last has the oldest head
  FlatArray<Place> places_;
  FlatArray<Logged> log_;
  Place log_origin_ = 0;  // the place of log_[0], which is before every head and holds no block
  Place next_place_ = 1;
  uint32_t largest_block_ = 0;
  bool exact_ = true;
};

}  // namespace bcsim
