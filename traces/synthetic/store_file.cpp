#include "traces/synthetic/store_file.hpp"

#include <algorithm>
#include <iterator>

#include "common/random.hpp"
#include "traces/notes.hpp"

namespace bcsim {
namespace {

constexpr uint64_t inline_chunk_bytes = 128 * kib;
constexpr uint64_t index_entry_bytes = 64;
constexpr uint64_t blocks_per_leaf = inline_chunk_bytes / index_entry_bytes;
// At HBase's default error rate of 1%, a key takes 9.6 bits.
constexpr uint64_t keys_per_bloom_chunk = 109'306;
constexpr uint64_t bloom_errs_once_in = 100;

// HBase halves a chunk that is less than half full, up to seven times.
uint64_t folded_bloom_bytes(uint64_t keys) {
  int folds = 0;
  while (folds < 7 && keys << (folds + 1) < keys_per_bloom_chunk) ++folds;
  return inline_chunk_bytes >> folds;
}

}  // namespace

uint64_t RowSet::place_of(uint64_t row) const {
  if (listed_.empty()) return std::min(row - std::min(row, first_), count_);
  return static_cast<uint64_t>(std::ranges::lower_bound(listed_, row) - listed_.begin());
}

RowSet RowSet::merged_with(const RowSet& newer) const {
  if (listed_.empty()) return *this;
  std::vector<uint64_t> rows;
  std::ranges::set_union(listed_, newer.listed_, std::back_inserter(rows));
  return RowSet(std::move(rows));
}

StoreFile::StoreFile(RowSet rows, const Workload::Table& table, uint32_t name, uint64_t salt)
    : rows_(std::move(rows)),
      name_(name),
      salt_(salt),
      row_size_(table.row_size),
      rows_per_block_((table.block_size + table.row_size - 1) / table.row_size) {
  Random random(salt);
  const bool has_leaves = rows_.size() > rows_per_block_ * blocks_per_leaf;
  for (uint64_t written = 0; written < rows_.size();) {
    const uint64_t count = std::min(rows_per_block_, rows_.size() - written);
    // A block is closed once it has reached the block size, so it overshoots by part of a row.
    const uint64_t full = std::max(table.block_size + random.below(table.row_size), table.row_size);
    append(data_, BlockType::data, count == rows_per_block_ ? full : count * table.row_size);
    written += count;

    const bool ends = written == rows_.size();
    const uint64_t unindexed = data_.size() - leaves_.size() * blocks_per_leaf;
    if (has_leaves && (ends || unindexed == blocks_per_leaf))
      append(leaves_, BlockType::leaf_index, unindexed * index_entry_bytes);
    while (table.bloom && written > blooms_.size() * keys_per_bloom_chunk) {
      const uint64_t keys = written - blooms_.size() * keys_per_bloom_chunk;
      if (keys < keys_per_bloom_chunk && !ends) break;
      append(blooms_, BlockType::bloom_chunk, folded_bloom_bytes(keys));
    }
  }
}

void StoreFile::append(std::vector<size_t>& kind, BlockType type, uint64_t payload) {
  const uint64_t offset = blocks_.empty() ? 0 : blocks_.back().offset + blocks_.back().size;
  kind.push_back(blocks_.size());
  blocks_.push_back({offset, static_cast<uint32_t>(payload + block_wrapping), type});
}

std::optional<StoreFile::Block> StoreFile::leaf_index(uint64_t place) const {
  if (leaves_.empty()) return std::nullopt;
  return blocks_[leaves_[place / rows_per_block_ / blocks_per_leaf]];
}

std::optional<StoreFile::Block> StoreFile::bloom_chunk(uint64_t place) const {
  if (blooms_.empty()) return std::nullopt;
  return blocks_[blooms_[place / keys_per_bloom_chunk]];
}

std::pair<uint32_t, uint32_t> StoreFile::range_of(uint64_t place, uint64_t end) const {
  const uint64_t first = place - place % rows_per_block_;
  const uint64_t to = (std::min(end, after_block(place)) - first) * row_size_;
  return {(place - first) * row_size_, std::min<uint64_t>(to, payload_of(data_block(place).size))};
}

bool StoreFile::bloom_mistakes(uint64_t row) const {
  return mix_bits(row ^ salt_) % bloom_errs_once_in == 0;
}

}  // namespace bcsim
