#include "sim/evaluator/stack_distance.hpp"

#include <algorithm>

namespace bcsim {

StackDistances::StackDistances(std::span<const uint64_t> capacities, const ReplayOptions& options,
                               InstructionSet instructions)
    : instructions_(instructions), reads_(options) {
  for (const uint64_t capacity : capacities) sizes_.push_back({capacity});
  std::ranges::sort(sizes_, {}, &Size::capacity);
}

// Drops vacated places and those before the oldest head, which leaves the log at most a quarter
// full. Blocks move towards the end, so a dropped place stays before every head. Fails once places
// run out, after four billion reads.
bool StackDistances::make_room() {
  if (next_place_ > UINT32_MAX - reads_per_step) return false;
  if (next_place_ - log_origin_ + reads_per_step <= log_.size()) return true;
  size_t kept = 0;
  Place place = sizes_.back().head;
  const auto keep_until = [&](Place end) {
    for (; place < end; ++place) {
      log_[kept + 1] = logged(place);
      kept += static_cast<size_t>(log_[kept + 1].bytes != 0);
    }
  };
  for (size_t i = sizes_.size(); i-- > 0;) {
    keep_until(sizes_[i].head);
    sizes_[i].head = static_cast<Place>(kept + 1);
  }
  keep_until(next_place_);
  log_origin_ = next_place_ - static_cast<Place>(kept + 1);
  for (Size& size : sizes_) size.head += log_origin_;
  log_.grow(std::max(log_.size(), 4 * (kept + reads_per_step)));
  place = log_origin_;
  for_each_prefetched(
      std::span(log_.begin() + 1, kept),
      [&](const Logged& entry) BCSIM_PREFETCHER { places_.prefetch(entry.block); },
      [&](const Logged& entry) { places_[entry.block] = ++place; });
  return true;
}

// Logs the first `count` rows, and prefetches for those after them. Fails if the method does not
// hold for them.
bool StackDistances::log_step(std::span<const Access> rows, size_t count, Step& step) {
  const Place oldest = sizes_.back().head;
  const Place origin = log_origin_;
  ReadCounter reads = reads_;
  Place next = next_place_;
  bool holds = true;
  for (size_t i = 0; i < count; ++i) {
    if (i + reads_per_step < rows.size()) places_.prefetch(rows[i + reads_per_step].block);
    const Access& row = rows[i];
    holds &= row.caching() && row.size != 0 && row.heap_size != 0;
    const Place earlier = std::exchange(places_[row.block], next);
    log_[next++ - origin] = {row.block, row.size};
    step.vacated[i] = earlier & -static_cast<Place>(earlier >= oldest);
    step.bytes[i] = row.size;
    step.measured[i] = static_cast<uint32_t>(reads.count(row));
    log_.prefetch(std::max(step.vacated[i], origin) - origin);
  }
  uint32_t resized = 0;
  uint32_t largest = largest_block_;
  for (size_t i = 0; i < count; ++i) {
    const uint32_t bytes = std::exchange(log_[std::max(step.vacated[i], origin) - origin].bytes, 0);
    resized |= (bytes ^ step.bytes[i]) & -static_cast<uint32_t>(bytes != 0);
    largest = std::max(largest, step.bytes[i]);
  }
  largest_block_ = largest;
  next_place_ = next;
  reads_ = reads;
  return holds && resized == 0;
}

// The bytes from the read's vacated place to the end of the log, at the time of that read.
inline uint64_t StackDistances::distance(const Size& size, const Step& step, size_t read) const {
  uint64_t bytes = size.used;
  for (Place place = step.vacated[read]; place < size.head; ++place) bytes += logged(place).bytes;
  for (uint32_t i = 0; i < reads_per_step; ++i) {
    const auto came_later = static_cast<uint32_t>(i > static_cast<uint32_t>(read)) &
                            static_cast<uint32_t>(step.vacated[i] < step.vacated[read]);
    bytes -= step.bytes[i] & -came_later;
  }
  return bytes;
}

// The loops over a whole step have no branches, so that the compiler turns them into vector code.
inline void StackDistances::move_head(Size& size, const Step& step) const {
  const Place old_head = size.head;
  uint64_t used = size.used;
  uint32_t most_hits = 0;
  for (size_t i = 0; i < reads_per_step; ++i) {
    const uint32_t missed_mask = -static_cast<uint32_t>(step.vacated[i] < old_head);
    used += step.bytes[i] & missed_mask;
    most_hits += step.measured[i] & ~missed_mask;
  }
  const Logged* oldest = &logged(old_head);
  while (used > size.capacity) used -= oldest++->bytes;
  const Place head = log_origin_ + static_cast<Place>(oldest - log_.begin());
  size.used = used;
  size.head = head;

  uint32_t sure_hits = 0;
  for (size_t i = 0; i < reads_per_step; ++i)
    sure_hits += step.measured[i] & static_cast<uint32_t>(step.vacated[i] >= head);
  size.hits += sure_hits;
  for (size_t i = 0; sure_hits < most_hits; ++i) {
    if (step.vacated[i] - old_head >= head - old_head || step.measured[i] == 0) continue;
    size.hits += static_cast<uint64_t>(distance(size, step, i) <= size.capacity);
    --most_hits;
  }
}

void StackDistances::feed(const Batch& batch) {
  exact_ = exact_ && batch.reads == batch.rows.size();
  if (exact_) places_.grow(batch.blocks);
  for (std::span<const Access> rows = batch.rows; exact_ && !rows.empty();) {
    const size_t count = std::min(rows.size(), reads_per_step);
    Step step{};
    exact_ = make_room() && log_step(rows, count, step);
    if (!exact_) return;
    run_with(instructions_, [&] {
      for (Size& size : sizes_) move_head(size, step);
    });
    rows = rows.subspan(count);
  }
}

std::optional<RunResult> StackDistances::result(const Run& run, const TraceSummary& trace) const {
  const Size& size = *std::ranges::find(sizes_, run.replayed_capacity(), &Size::capacity);
  if (!exact_ || size.capacity < largest_block_) return std::nullopt;
  return reads_.result(run, Method::stack, size.hits, trace);
}

}  // namespace bcsim
