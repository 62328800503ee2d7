#include "sim/evaluator/popularity.hpp"

#include <algorithm>

#include "sim/metrics/result.hpp"

namespace bcsim {

void Popularity::feed(const Batch& batch) {
  constexpr size_t lookahead = 24;
  blocks_.grow(batch.blocks);
  bool plain = plain_ && batch.reads == batch.rows.size();
  uint32_t largest = largest_size_;
  for (size_t i = 0; i < batch.rows.size(); ++i) {
    if (i + lookahead < batch.rows.size()) blocks_.prefetch(batch.rows[i + lookahead].block);
    const Access& row = batch.rows[i];
    if (!row.uses_block()) continue;
    Block& block = blocks_[row.block];
    block.reads += static_cast<uint32_t>(row.op == Op::read && block.reads < UINT32_MAX);
    if (block.size == 0) block.size = row.size;
    plain = plain && row.caching() && row.size == block.size && row.size > 0;
    largest = std::max(largest, row.size);
  }
  plain_ = plain;
  largest_size_ = largest;
}

double Popularity::typical_size() const {
  double bytes = 0;
  double squares = 0;
  for (const Block& block : blocks_) {
    bytes += block.size;
    squares += static_cast<double>(block.size) * block.size;
  }
  return ratio(squares, bytes);
}

}  // namespace bcsim
