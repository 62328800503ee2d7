// One pass through a recut trace.
#pragma once

#include <set>
#include <unordered_map>

#include "sim/whatif/recut.hpp"
#include "sim/whatif/recut_totals.hpp"

namespace bcsim {

// A scanner tells its range only when it leaves the block. So a read waits for its range, and then
// becomes the reads of the new blocks that hold it.
class RecutRows final : public RowSource {
 public:
  RecutRows(std::shared_ptr<Recut> recut, TraceNotes& notes);

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override;
  double progress() const override { return source_->progress(); }

 private:
  using Block = FileCut::Block;
  // A scanner does not look up the block that it holds.
  struct Scanner {
    uint32_t number = 0;
    Block read;     // of today's block that it is in
    BlockKey held;  // the new block that it would be in
  };

  const FileCut* cut_of(BlockKey key) const {
    return key.file < recut_->files_.size() ? recut_->files_[key.file].get() : nullptr;
  }
  bool take_step();
  void take(Access row, BlockKey key);
  void take_range(const Access& note, BlockKey key);
  void take_whole_block(const Access& row, BlockKey key);
  void take_eviction(const Access& row, BlockKey key);
  void read_range(Scanner& scanner, const UsedRange& range);
  void give_up_waiting(size_t count);
  bool is_new(const Block& block);
  void emit(Block block);

  const std::shared_ptr<Recut> recut_;
  const TraceNotes& notes_;
  const std::unique_ptr<RowSource> source_;
  std::vector<Access> rows_ = std::vector<Access>(rows_per_step);
  std::vector<BlockKey> keys_ = std::vector<BlockKey>(rows_per_step);
  std::vector<Block> ready_;
  size_t given_ = 0;  // of those
  bool has_ended_ = false;

  std::vector<Block> waiting_;     // reads without a range yet, the oldest first
  std::vector<Scanner> scanners_;  // by the low bits of their numbers
  // By file: the shared blocks that rows have named since it was last opened, and the rows' ops.
  std::unordered_map<uint32_t, std::set<std::pair<uint64_t, Op>>> shared_;
  RecutTotals totals_;
  Nanos time_ = no_time;
  uint64_t source_rows_ = 0;
  uint64_t source_reads_ = 0;
  uint64_t reads_ = 0;
  std::vector<uint64_t> marks_;
};

}  // namespace bcsim
