#pragma once

#include <functional>
#include <vector>

#include "common/flat_array.hpp"
#include "traces/access.hpp"

namespace bcsim {

// Counts the reads that belong to scans: eight or more neighbouring data blocks of a file, read in
// ascending order, each within a thousand reads of the last. Neighbours are found among the blocks
// that the trace has, so the unit of offsets does not matter.
class ScanCounter {
 public:
  struct Place {
    uint32_t file;
    uint64_t offset;
    BlockId block;
  };

  // Every id in the trace is below `blocks`.
  ScanCounter(std::vector<Place> data_blocks, size_t blocks);

  // Takes every read in order. `found` gets the number, from 0, of each that proves to be a scan's.
  void count(const Access& read, const std::function<void(uint64_t)>& found = {});
  uint64_t scan_reads() const { return scan_reads_; }

 private:
  struct Block {
    uint64_t read_at;  // from 1
    BlockId before;    // in its file, or no_block
    uint32_t streak;   // of neighbours up to its last read
  };

  FlatArray<Block> blocks_;
  uint64_t reads_ = 0;
  BlockId latest_ = no_block;
  uint64_t scan_reads_ = 0;
};

}  // namespace bcsim
