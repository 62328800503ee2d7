#pragma once

#include <cstdint>
#include <cstring>

#include "common/flat_array.hpp"
#include "traces/access.hpp"

namespace bcsim {

// What a Ledger remembers of a block. The block is resident while `bytes` is above 0. An evicted
// block keeps its `account`, so that its next read can be counted there as a regretted eviction.
struct BlockNote {
  uint64_t last_use;
  uint32_t bytes;
  uint32_t account;
};

// One row for each block id, holding the ledger's note followed by the policy's entry. Every access
// needs both, and side by side they cost one miss in the CPU's caches instead of two.
class BlockRows {
 public:
  void grow(size_t blocks) {
    pages_.reserve(blocks * row_bytes_);
    size_ = blocks;
  }

  size_t size() const { return size_; }
  void* start() const { return pages_.start(); }

  BlockNote& operator[](size_t block) const {
    assert(block < size_);
    return *reinterpret_cast<BlockNote*>(static_cast<char*>(start()) + block * row_bytes_);
  }

  // Gives one BlockTable the zeroed space after each note. Fails if another table has that space,
  // or if rows of another length already exist.
  bool lend(size_t row_bytes) {
    if (lent_ || (size_ > 0 && row_bytes != row_bytes_)) return false;
    row_bytes_ = row_bytes;
    for (size_t block = 0; block < size_; ++block)
      std::memset(&(*this)[block] + 1, 0, row_bytes - sizeof(BlockNote));
    return lent_ = true;
  }

  void give_back() { lent_ = false; }

 private:
  Pages pages_;
  size_t row_bytes_ = sizeof(BlockNote);
  size_t size_ = 0;
  bool lent_ = false;
};

}  // namespace bcsim
