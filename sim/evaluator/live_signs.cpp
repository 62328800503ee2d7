#include "sim/evaluator/live_signs.hpp"

#include <algorithm>

namespace bcsim {

void LiveSignsWatch::feed(const Batch& batch) {
  constexpr uint8_t first_read_hit = Access::first_use_flag | Access::observed_hit_flag;
  inserted_.resize(batch.blocks);
  for (const Access& row : batch.rows) {
    if (row.op == Op::insert) see_insert(row);
    if (row.op != Op::read ||
        (row.flags & (Access::observed_hit_flag | Access::observed_miss_flag)) == 0)
      continue;
    signs_.first_read_hits += static_cast<uint64_t>((row.flags & first_read_hit) == first_read_hit);
    if (!inserted_[row.block]) continue;
    signs_.misses_after_insert +=
        static_cast<uint64_t>((row.flags & Access::observed_miss_flag) != 0);
    inserted_[row.block] = false;
  }
}

// HBase's default queues, emptied at the pace seen on a busy server with a file engine.
void LiveSignsWatch::see_insert(const Access& row) {
  constexpr double writers = 3;
  constexpr double queue_length = 64;
  constexpr double write_time = 0.5 * millisecond;
  inserted_[row.block] = true;
  if (row.category() != Category::data) return;
  ++signs_.data_inserts;
  const auto elapsed = static_cast<double>(row.time - std::exchange(last_insert_, row.time));
  queued_ = std::max(0.0, queued_ - writers * elapsed / write_time);
  if (queued_ < writers * queue_length) {
    queued_ += 1 / sample_rate_;
  } else {
    ++signs_.overflowing_inserts;
  }
}

}  // namespace bcsim
