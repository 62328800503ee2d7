#pragma once

#include <optional>
#include <vector>

#include "traces/synthetic/workload.hpp"

namespace bcsim {

// Ascending row numbers. A region's first file holds all its rows, which need no list.
class RowSet {
 public:
  RowSet(uint64_t first, uint64_t count) : first_(first), count_(count) {}
  explicit RowSet(std::vector<uint64_t> rows) : count_(rows.size()), listed_(std::move(rows)) {}

  uint64_t size() const { return count_; }
  uint64_t operator[](uint64_t place) const {
    return listed_.empty() ? first_ + place : listed_[place];
  }
  // How many rows are below `row`.
  uint64_t place_of(uint64_t row) const;
  // `newer` lies within the same region.
  RowSet merged_with(const RowSet& newer) const;

 private:
  uint64_t first_ = 0;
  uint64_t count_;
  std::vector<uint64_t> listed_;
};

// The layout of one HFile: which blocks lead to the row at each place.
class StoreFile {
 public:
  struct Block {
    uint64_t offset;
    uint32_t size;
    BlockType type;
  };

  // `name` is in TraceNotes::files. `salt` decides block sizes and the bloom filter's mistakes.
  StoreFile(RowSet rows, const Workload::Table& table, uint32_t name, uint64_t salt);

  uint32_t name() const { return name_; }
  const RowSet& rows() const { return rows_; }
  // In file order.
  const std::vector<Block>& blocks() const { return blocks_; }
  uint64_t length() const { return blocks_.back().offset + blocks_.back().size; }
  size_t data_blocks() const { return data_.size(); }

  const Block& data_block(uint64_t place) const { return blocks_[data_[place / rows_per_block_]]; }
  // Nothing in a file so small that its root index, which is never cached, is enough.
  std::optional<Block> leaf_index(uint64_t place) const;
  std::optional<Block> bloom_chunk(uint64_t place) const;
  // Whether the bloom filter takes this absent row for present.
  bool bloom_mistakes(uint64_t row) const;
  // The bytes that the rows from `place` up to `end` take in the data block of the first.
  std::pair<uint32_t, uint32_t> range_of(uint64_t place, uint64_t end) const;
  // The first place in the next data block.
  uint64_t after_block(uint64_t place) const {
    return (place / rows_per_block_ + 1) * rows_per_block_;
  }

 private:
  void append(std::vector<size_t>& kind, BlockType type, uint64_t payload);

  RowSet rows_;
  uint32_t name_;
  uint64_t salt_;
  uint64_t row_size_;
  uint64_t rows_per_block_;
  std::vector<Block> blocks_;
  // Places in blocks_.
  std::vector<size_t> data_;
  std::vector<size_t> leaves_;
  std::vector<size_t> blooms_;
};

}  // namespace bcsim
