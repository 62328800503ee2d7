#pragma once

#include "common/flat_array.hpp"
#include "common/random.hpp"
#include "policies/classic/classic_policy.hpp"

namespace bcsim {

// A record for each resident block, packed in no order so that one can be drawn at random.
// A `Record` has a member `block`, whose entry in `table` holds the record's index.
template <class Record>
class ResidentPool {
 public:
  explicit ResidentPool(const BlockTable<QueuedBlock>& table) : table_(&table) {}

  size_t size() const { return size_; }
  Record& operator[](BlockId block) { return records_[(*table_)[block].position]; }
  const Record& draw(Random& random) const { return records_[random.below(size_)]; }

  Record& add(const Record& record) {
    if (size_ == records_.size()) records_.grow(size_ + size_t{1});
    (*table_)[record.block].position = size_;
    return records_[size_++] = record;
  }

  void erase(BlockId block) {
    const Record last = records_[--size_];
    (*this)[block] = last;
    (*table_)[last.block].position = (*table_)[block].position;
  }

 private:
  const BlockTable<QueuedBlock>* table_;
  FlatArray<Record> records_;
  uint32_t size_ = 0;
};

}  // namespace bcsim
