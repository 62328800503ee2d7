#pragma once

#include "common/flat_array.hpp"
#include "sim/engine/batch.hpp"

namespace bcsim {

// How often each block of a trace is read, and how large it is.
class Popularity {
 public:
  struct Block {
    uint32_t reads;  // stops at the largest that fits
    uint32_t size;   // the first above zero
  };

  void feed(const Batch& batch);

  const FlatArray<Block>& blocks() const { return blocks_; }
  // Whether every row is a caching read, and each block has one size, above zero.
  bool has_only_plain_reads() const { return plain_; }
  uint32_t largest_size() const { return largest_size_; }
  // The mean size of the block that a byte belongs to.
  double typical_size() const;

 private:
  FlatArray<Block> blocks_;
  bool plain_ = true;
  uint32_t largest_size_ = 0;
};

}  // namespace bcsim
