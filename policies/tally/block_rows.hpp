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

// One row for each block id, holding the policy's entry followed by the ledger's note, if a ledger
// is kept. Every access needs both, and side by side they cost one miss in the CPU's caches.
class BlockRows {
 public:
  explicit BlockRows(bool with_notes) : note_bytes_(with_notes ? sizeof(BlockNote) : 0) {}

  void grow(size_t blocks) {
    pages_.reserve(blocks * row_bytes_);
    size_ = blocks;
  }

  size_t size() const { return size_; }
  size_t row_bytes() const { return row_bytes_; }
  char* start() const { return static_cast<char*>(pages_.start()); }

  BlockNote& operator[](size_t block) const {
    assert(block < size_ && note_bytes_ > 0);
    return *reinterpret_cast<BlockNote*>(start() + (block + 1) * row_bytes_ - sizeof(BlockNote));
  }

  // Any id is safe.
  [[gnu::always_inline]] void prefetch(BlockId block) const {
    prefetch_bytes(start(), block * row_bytes_, row_bytes_);
  }

  // Gives one BlockTable the start of each row, zeroed. Fails if another table has it, or if rows
  // of another length already exist.
  bool lend(size_t entry_bytes, size_t entry_alignment) {
    const size_t alignment = std::max(entry_alignment, note_bytes_ > 0 ? alignof(BlockNote) : 1);
    const size_t row_bytes = (entry_bytes + note_bytes_ + alignment - 1) / alignment * alignment;
    if (lent_ || (size_ > 0 && row_bytes != row_bytes_)) return false;
    row_bytes_ = row_bytes;
    for (size_t block = 0; block < size_; ++block)
      std::memset(start() + block * row_bytes, 0, entry_bytes);
    return lent_ = true;
  }

  void give_back() { lent_ = false; }

 private:
  Pages pages_;
  size_t note_bytes_;
  size_t row_bytes_ = note_bytes_;
  size_t size_ = 0;
  bool lent_ = false;
};

}  // namespace bcsim
