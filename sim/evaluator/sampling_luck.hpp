#pragma once

#include <map>

#include "common/flat_array.hpp"
#include "sim/evaluator/read_counter.hpp"

namespace bcsim {

// How far a sampled capture may be from the server's whole traffic. The agent samples blocks by
// their hash, so it takes too many or too few of the hottest, and they make most of the reads.
class SamplingLuck {
 public:
  explicit SamplingLuck(const ReplayOptions& options) : counter_(options) {}

  void feed(const Batch& batch);
  // Comes after the last row.
  void finish(double sample_rate);

  // What the sample's counts would have been with no luck, as factors on them.
  Range reads() const { return reads_; }
  Range misses(uint64_t counted) const;
  // The standard error of so many misses, from how they could spread over the blocks.
  double error_of(double misses) const;

 private:
  ReadCounter counter_;
  FlatArray<uint32_t> reads_by_block_;
  std::map<uint32_t, uint64_t> blocks_by_reads_;
  double left_out_ = 0;  // the share of the blocks
  double blocks_ = 0;
  Range reads_{1, 1};
};

}  // namespace bcsim
