// Public API.
#pragma once

#include "common/prefetched.hpp"
#include "policies/observer.hpp"

namespace bcsim {

// A policy's entry for every block id, zero bytes at first. A policy's first table lies beside
// what the observer keeps for each block, so prefetching a block fetches both.
template <class Entry>
class BlockTable {
  static_assert(std::is_trivially_copyable_v<Entry>);

 public:
  explicit BlockTable(const Observer& observer) : rows_(&observer.block_rows()) {
    if (!rows_->lend(sizeof(Entry), alignof(Entry)))
      (rows_ = &own_rows_)->lend(sizeof(Entry), alignof(Entry));
    row_bytes_ = rows_->row_bytes();
  }
  BlockTable(const BlockTable&) = delete;
  BlockTable& operator=(const BlockTable&) = delete;
  ~BlockTable() { rows_->give_back(); }

  // Pass the count that the cache's grow() was given, as the observer shares these rows.
  void grow(size_t blocks) {
    rows_->grow(blocks);
    first_ = rows_->start();
    size_ = blocks;
  }

  size_t size() const { return size_; }

  Entry& operator[](size_t block) const {
    assert(block < size_);
    return *reinterpret_cast<Entry*>(first_ + block * row_bytes_);
  }

  // Any id is safe.
  [[gnu::always_inline]] void prefetch(BlockId block) const {
    prefetch_bytes(first_, block * row_bytes_, row_bytes_);
  }

 private:
  // Copies of what rows_ holds, which save a load on every access.
  char* first_ = nullptr;
  size_t row_bytes_;
  size_t size_ = 0;
  BlockRows* rows_;
  BlockRows own_rows_{false};
};

}  // namespace bcsim
