// One file, as HBase would have written it with another BLOCKSIZE.
#pragma once

#include "sim/whatif/file_layouts.hpp"

namespace bcsim {

// A smaller BLOCKSIZE splits each of today's blocks into pieces, so a sample of today's blocks is a
// sample of the pieces too. A larger one merges neighbours, and each block is one piece of a group.
// Where blocks have few cells, such pieces would be very uneven, and so the new blocks straddle
// today's cuts instead.
class FileCut {
 public:
  // What becomes of one of today's data blocks.
  struct Pieces {
    uint32_t count;
    uint64_t ordinal;          // of the first, among the new blocks of the file
    double units;              // as BlockShape counts them, in today's block
    double earlier_units = 0;  // that the first piece takes from the blocks before
  };
  using Block = std::pair<Access, BlockKey>;

  // `layout` and `shape` must outlive this. `leaf_bytes` is hfile.index.block.max.size.
  FileCut(const FileLayout& layout, const BlockShape& shape, uint32_t block_size,
          uint64_t leaf_bytes, double sample_rate);

  // A file that has about the wanted block size already stays as it is.
  bool changes_anything() const;
  bool merges() const { return factor_ < 1; }
  bool straddles() const { return straddles_; }
  // There are so many new blocks for each of today's.
  double factor() const { return factor_; }

  Pieces pieces_of(const Access& row, BlockKey key) const;
  // The first and the last piece that hold a cell of the range.
  std::pair<uint32_t, uint32_t> pieces_in(const Pieces& pieces, BlockKey key,
                                          const UsedRange& range) const;
  BlockKey key_of(const Pieces& pieces, uint32_t piece, BlockKey key) const;
  // `row` with the sizes and the key of that piece.
  Block data_block(Access row, const Pieces& pieces, uint32_t piece, BlockKey key) const;
  // `row` for the leaf of the index that leads to a new block. A small file has only a root.
  std::optional<Block> leaf_of(Access row, uint64_t ordinal, uint32_t file) const;

 private:
  const FileLayout& layout_;
  const BlockShape& shape_;
  const uint32_t block_size_;
  const double sample_rate_;
  const double units_ = shape_.units_at(block_size_);
  const double factor_ = shape_.units_in(layout_.payload) / units_;
  const bool straddles_;
  const uint64_t entries_per_leaf_;
  const double cell_ = shape_.mean_cell();
  const double largest_cell_ = std::max<double>(1.5 * cell_, shape_.overshoots.back());
};

}  // namespace bcsim
