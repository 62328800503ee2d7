#include "sim/evaluator/sampling_luck.hpp"

#include <algorithm>
#include <cmath>

namespace bcsim {

void SamplingLuck::feed(const Batch& batch) {
  reads_by_block_.grow(batch.blocks);
  for (const Access& row : batch.rows) {
    if (row.op == Op::read && counter_.count(row)) ++reads_by_block_[row.block];
  }
}

// Two standard errors, with the hottest block apart. It may have no like among the blocks left out,
// and those may hold many that are hotter still: a few dozen index and bloom blocks can take two
// thirds of a server's reads. The allowance for them held in 19 of 20 samples of real captures.
void SamplingLuck::finish(double sample_rate) {
  const double hotter_unsampled = std::min(4 / sample_rate, 60.0);
  left_out_ = 1 - sample_rate;
  double hottest = 0;
  double squares = 0;
  for (const uint32_t reads : reads_by_block_) {
    blocks_ += reads > 0 ? 1 : 0;
    if (reads > 0) ++blocks_by_reads_[reads];
    hottest = std::max<double>(hottest, reads);
    squares += static_cast<double>(reads) * reads;
  }
  reads_by_block_ = {};
  const double error = 2 * std::sqrt(left_out_ * (squares - hottest * hottest));
  const auto total = static_cast<double>(counter_.measured());
  reads_ = {std::max(sample_rate, 1 - ratio(left_out_ * hottest + error, total)),
            std::min(4.0, 1 + ratio(left_out_ * hotter_unsampled * hottest + error, total))};
}

// Misses spread over many blocks, about as evenly as a geometric distribution would spread them.
Range SamplingLuck::misses(uint64_t counted) const {
  const double missed_blocks = std::clamp(static_cast<double>(counted), 1.0, blocks_);
  const double error = 2 * std::sqrt(2 * left_out_ / missed_blocks);
  return {std::max(1 - left_out_, 1 - error), 1 + error};
}

// A block misses about once in each turnover of the cache, unless it is read less often. So each
// has its reads as misses, up to the one ceiling that makes them add up.
double SamplingLuck::error_of(double misses) const {
  double squares = 0;
  double blocks_left = blocks_;
  for (const auto& [reads, count] : blocks_by_reads_) {
    const double each = std::min<double>(reads, misses / blocks_left);
    const auto blocks = static_cast<double>(count);
    // Misses are whole, so a mean of less than one is the chance of one.
    squares += blocks * std::max(each, each * each);
    misses -= blocks * each;
    blocks_left -= blocks;
  }
  return std::sqrt(left_out_ * (squares + 1));
}

}  // namespace bcsim
