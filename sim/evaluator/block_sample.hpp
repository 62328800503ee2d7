#pragma once

#include <vector>

#include "common/random.hpp"
#include "traces/access.hpp"

namespace bcsim {

// The count and the bytes of some blocks, and the rows of a fair sample of them.
class BlockSample {
 public:
  void add(const Access& row) {
    ++blocks_;
    bytes_ += row.size;
    if (is_left_out(row)) return;
    rows_.push_back(row);
    if (rows_.size() < most_rows) return;
    highest_hash_ /= 2;
    std::erase_if(rows_, [this](const Access& kept) { return is_left_out(kept); });
  }

  uint64_t blocks() const { return blocks_; }
  uint64_t bytes() const { return bytes_; }
  const std::vector<Access>& rows() const { return rows_; }

 private:
  // Half as many still give a share to within two points.
  static constexpr size_t most_rows = 2048;

  bool is_left_out(const Access& row) const { return mix_bits(row.block) > highest_hash_; }

  uint64_t blocks_ = 0;
  uint64_t bytes_ = 0;
  uint64_t highest_hash_ = UINT64_MAX;
  std::vector<Access> rows_;
};

}  // namespace bcsim
