#pragma once

#include <vector>

#include "traces/access.hpp"

namespace bcsim {

// Blocks in the order of their first read. They are binned by the bytes up to them, in steps of
// 0.3%, so that one pass serves every size of cache.
class FirstReads {
 public:
  // Returns the block's bin, which is at least 1 and below 2^15. `now` counts reads.
  uint16_t add(uint32_t size, uint64_t now);
  // Counts a read of a block in this bin that no cache has been offered yet.
  void count_unknown(uint16_t bin, bool measured);

  double bytes() const { return static_cast<double>(bytes_); }
  double warmup_bytes() const { return static_cast<double>(warmup_bytes_); }
  double bytes_at(uint64_t reads) const;
  // Counts the measured unknown reads of the blocks between these bytes.
  double unknown_reads(double from, double to) const;

 private:
  struct Bin {
    uint32_t step;
    uint64_t reached_at;  // reads
    uint64_t measured = 0;
  };

  std::vector<Bin> bins_;
  uint64_t bytes_ = 0;
  uint64_t warmup_bytes_ = 0;
};

}  // namespace bcsim
