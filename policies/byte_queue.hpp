// Public API.
#pragma once

#include <cstdint>

#include "policies/block_queue.hpp"

namespace bcsim {

// A BlockQueue that also sums its blocks' sizes. An entry's `size` must not change while queued.
template <class Entry, auto Position = &Entry::position>
class ByteQueue {
 public:
  explicit ByteQueue(const BlockTable<Entry>& table) : table_(&table), queue_(table) {}

  uint64_t bytes() const { return bytes_; }
  size_t size() const { return queue_.size(); }
  bool empty() const { return queue_.empty(); }
  BlockId front() { return queue_.front(); }
  void move_to_back(BlockId block) { queue_.move_to_back(block); }

  void push(BlockId block) {
    Entry& entry = (*table_)[block];
    bytes_ += entry.size;
    queue_.push(block, entry);
  }

  void erase(BlockId block) {
    const Entry& entry = (*table_)[block];
    bytes_ -= entry.size;
    queue_.erase(entry);
  }

  BlockId pop() {
    const BlockId block = queue_.pop();
    bytes_ -= (*table_)[block].size;
    return block;
  }

 private:
  const BlockTable<Entry>* table_;
  BlockQueue<Entry, Position> queue_;
  uint64_t bytes_ = 0;
};

}  // namespace bcsim
