#include "sim/evaluator/fifo_clocks.hpp"

#include <algorithm>
#include <cstring>

namespace bcsim {
namespace {

// No trace fills such a cache, and a clock can still be added to it.
int64_t bounded(uint64_t capacity) {
  return static_cast<int64_t>(std::min(capacity, uint64_t{1} << 62));
}

}  // namespace

FifoClocks::FifoClocks(std::span<const uint64_t> capacities, const ReplayOptions& options,
                       InstructionSet instructions)
    : instructions_(instructions), reads_(options) {
  assert(capacities.size() <= most_sizes);
  std::ranges::transform(capacities, capacities_.begin(), bounded);
}

inline std::span<const Access> FifoClocks::advance(std::span<const Access> rows) {
  constexpr size_t lookahead = 48;
  // A comparison of these gives -1 in each lane where it holds, and 0 in the others.
  using Lanes = int64_t __attribute__((vector_size(sizeof(PerSize))));
  Lanes limits;
  Lanes clocks;
  Lanes hits;
  Lanes hit_bytes;
  std::memcpy(&limits, &capacities_, sizeof(Lanes));
  std::memcpy(&clocks, &clocks_, sizeof(Lanes));
  std::memcpy(&hits, &hits_, sizeof(Lanes));
  std::memcpy(&hit_bytes, &hit_bytes_, sizeof(Lanes));
  limits += 1;
  uint64_t bytes = bytes_;
  ReadCounter reads = reads_;
  PerSize* const all_expiries = expiries_.begin();

  size_t done = 0;
  for (; done < rows.size(); ++done) {
    if (done + lookahead < rows.size())
      prefetch_address(all_expiries, rows[done + lookahead].block * sizeof(PerSize));
    const Access& row = rows[done];
    if (row.op != Op::read && row.op != Op::insert && row.op != Op::resident) [[unlikely]] {
      if (row.op == Op::written || row.is_file_event()) continue;
      break;
    }
    if (row.op == Op::insert && row.cause() == Cause::prefetch) break;
    Lanes expiries;
    std::memcpy(&expiries, &all_expiries[row.block], sizeof(Lanes));
    const Lanes held = clocks < expiries;
    const Lanes sizes = Lanes{} + int64_t{row.size};
    if (row.op == Op::read && reads.count(row)) {
      hits -= held;
      hit_bytes += held & sizes;
      bytes += row.size;
    }
    if ((row.op == Op::read && !row.caching()) || row.size == 0 || row.heap_size == 0) continue;
    const Lanes inserted = ~held & (sizes < limits);
    expiries = (inserted & (clocks + limits)) | (~inserted & expiries);
    clocks += inserted & sizes;
    std::memcpy(&all_expiries[row.block], &expiries, sizeof(Lanes));
  }
  std::memcpy(&clocks_, &clocks, sizeof(Lanes));
  std::memcpy(&hits_, &hits, sizeof(Lanes));
  std::memcpy(&hit_bytes_, &hit_bytes, sizeof(Lanes));
  bytes_ = bytes;
  reads_ = reads;
  return rows.subspan(done);
}

void FifoClocks::feed(const Batch& batch) {
  for (std::span<const Access> rows = batch.rows; exact_ && !rows.empty();) {
    expiries_.grow(batch.blocks);
    run_with(instructions_, [&] { rows = advance(rows); });
    if (rows.empty()) return;
    const bool restarts = rows.front().op == Op::restart;
    exact_ = restarts || rows.front().block == no_block;
    if (restarts || !exact_) expiries_ = {};
    rows = rows.subspan(1);
  }
}

std::optional<RunResult> FifoClocks::result(const Run& run, const TraceSummary& trace) const {
  if (!exact_) return std::nullopt;
  const auto lane =
      std::ranges::find(capacities_, bounded(run.replayed_capacity())) - capacities_.begin();
  RunResult result = reads_.result(run, Method::replay, static_cast<uint64_t>(hits_[lane]), trace);
  result.reads.bytes = bytes_;
  result.reads.hit_bytes = static_cast<uint64_t>(hit_bytes_[lane]);
  return result;
}

}  // namespace bcsim
