#include "sim/evaluator/pfoo.hpp"

#include <algorithm>
#include <bit>

#include "policies/hbase/common_settings.hpp"

namespace bcsim {

void PfooBound::feed(const Batch& batch) {
  constexpr size_t lookahead = 16;
  blocks_.grow(batch.blocks);
  for (size_t i = 0; i < batch.rows.size(); ++i) {
    if (i + lookahead < batch.rows.size()) blocks_.prefetch(batch.rows[i + lookahead].block);
    const Access& row = batch.rows[i];
    if (!row.uses_block() && row.op != Op::resident) continue;
    Block& block = blocks_[row.block];
    if (row.op == Op::read && reads_.count(row) && block.was_offered) {
      add_hit(__uint128_t{block.least_size} *
              (reads_.measured() - block.measured_reads_at_last_row));
    }
    block.measured_reads_at_last_row = reads_.measured();
    if (row.size == 0 || (row.op == Op::read && !row.caching())) continue;
    const uint32_t size =
        std::min({row.size, row.heap_size, compressed_ ? in_compressed_form(row).size : row.size});
    block.least_size = block.was_offered ? std::min(block.least_size, size) : size;
    block.was_offered = true;
  }
}

// Bins go by the cost's exponent and its first eight binary digits.
void PfooBound::add_hit(__uint128_t cost) {
  constexpr int ignored_digits = 52 - 8;
  const auto rounded = static_cast<double>(cost);
  const uint64_t index =
      (std::bit_cast<uint64_t>(rounded + 1) - std::bit_cast<uint64_t>(1.0)) >> ignored_digits;
  if (index >= bins_.size()) bins_.grow(index + 1);
  Bin& bin = bins_[index];
  bin.least_cost = bin.hits == 0 ? rounded : std::min(bin.least_cost, rounded);
  bin.total_cost += cost;
  ++bin.hits;
}

uint64_t PfooBound::most_hits(uint64_t capacity) const {
  __uint128_t budget = __uint128_t{capacity} * reads_.measured();
  uint64_t hits = 0;
  for (const Bin& bin : bins_) {
    if (bin.total_cost > budget) {
      const __uint128_t affordable = budget / static_cast<__uint128_t>(bin.least_cost);
      return hits + static_cast<uint64_t>(std::min<__uint128_t>(affordable, bin.hits));
    }
    budget -= bin.total_cost;
    hits += bin.hits;
  }
  return hits;
}

RunResult PfooBound::result(const Run& run, const TraceSummary& trace) const {
  const uint64_t capacity = run.replayed_capacity() + run.replayed_l1_capacity();
  return reads_.result(run, Method::bound, most_hits(capacity), trace);
}

}  // namespace bcsim
