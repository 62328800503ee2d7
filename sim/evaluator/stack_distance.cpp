#include "sim/evaluator/stack_distance.hpp"

#include <algorithm>
#include <numeric>

namespace bcsim {

StackDistances::StackDistances(std::vector<uint64_t> capacities, const ReplayOptions& options)
    : capacities_(std::move(capacities)), hits_(capacities_.size() + 1), reads_(options) {
  std::ranges::sort(capacities_);
}

bool StackDistances::equals_a_replay(const Run& run, const Popularity& popularity) {
  const bool is_plain_lru = run.about().name == "lru" && run.has_usual_settings();
  return is_plain_lru && !run.conditions.timed && popularity.has_only_plain_reads() &&
         run.replayed_capacity() >= popularity.largest_size();
}

void StackDistances::feed(const Batch& batch) {
  constexpr size_t lookahead = 12;
  const std::span<const Access> rows = batch.rows;
  blocks_.grow(batch.blocks);
  for (size_t i = 0; i < rows.size(); ++i) {
    if (i + 2 * lookahead < rows.size()) {
      blocks_.prefetch(rows[i + 2 * lookahead].block);
      if (rows[i + lookahead].op == Op::read) {
        const uint64_t place = blocks_[rows[i + lookahead].block].place;
        for (const uint64_t span : {1, 16, 64, 256}) vacated_.prefetch(place & -span);
        log_.prefetch(place);
      }
    }
    const Access& row = rows[i];
    if (row.op != Op::read) continue;
    if (next_place_ >= log_.size()) compact();
    const bool measured = reads_.count(row);
    if (const Block& block = blocks_[row.block]; block.place != 0) {
      const uint64_t distance = logged_bytes_ - block.logged_before - vacated_from(block.place);
      // Counting has no branch to mispredict, unlike a search.
      const auto too_small =
          std::ranges::count_if(capacities_, [&](uint64_t bytes) { return bytes < distance; });
      hits_[too_small] += static_cast<uint64_t>(measured);
      vacate(block.place, row.size);
    }
    append({row.block, row.size});
  }
}

void StackDistances::append(Logged entry) {
  blocks_[entry.block] = {logged_bytes_, next_place_};
  log_[next_place_++] = entry;
  logged_bytes_ += entry.size;
}

// Node n of the tree holds the places from n to just before n plus its lowest bit.
void StackDistances::vacate(uint64_t place, uint32_t size) {
  log_[place].block = no_block;
  for (; place != 0; place &= place - 1) vacated_[place] += size;
}

uint64_t StackDistances::vacated_from(uint64_t place) const {
  uint64_t bytes = 0;
  for (; place < next_place_; place += place & -place) bytes += vacated_[place];
  return bytes;
}

// Leaves the log at most half full.
void StackDistances::compact() {
  constexpr uint64_t lookahead = 32;
  const uint64_t end = std::exchange(next_place_, 1);
  for (uint64_t place = 1; place < end; ++place) {
    if (place + lookahead < end) blocks_.prefetch(log_[place + lookahead].block);
    if (log_[place].block != no_block) append(log_[place]);
  }
  std::ranges::fill(vacated_, 0);
  log_.grow(std::max<size_t>(log_.size(), 2 * next_place_ + 1024));
  vacated_.grow(log_.size());
}

RunResult StackDistances::result(const Run& run, const TraceSummary& trace) const {
  const auto fitting =
      std::ranges::upper_bound(capacities_, run.replayed_capacity()) - capacities_.begin();
  const uint64_t hits = std::accumulate(hits_.begin(), hits_.begin() + fitting, uint64_t{0});
  return reads_.result(run, Method::stack, hits, trace);
}

}  // namespace bcsim
