#include "sim/whatif/recut_rows.hpp"

#include <algorithm>
#include <cmath>

#include "traces/edited_trace.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

// The agent follows about as many scanners at once.
constexpr size_t most_scanners = 4096;
constexpr uint8_t observed_flags = Access::observed_hit_flag | Access::observed_miss_flag;

}  // namespace

RecutRows::RecutRows(std::shared_ptr<Recut> recut, TraceNotes& notes)
    : recut_(std::move(recut)),
      notes_(notes),
      source_(open_rows(edited_trace(recut_->source_, {}), notes)),
      scanners_(most_scanners),
      totals_(recut_->stores_) {}

size_t RecutRows::read(std::span<Access> rows, std::span<BlockKey> keys) {
  while (given_ == ready_.size() && !has_ended_) has_ended_ = !take_step();
  const size_t count = std::min(rows.size(), ready_.size() - given_);
  for (size_t i = 0; i < count; ++i) std::tie(rows[i], keys[i]) = ready_[given_++];
  return count;
}

bool RecutRows::take_step() {
  ready_.clear();
  given_ = 0;
  const size_t count = source_->read(rows_, keys_);
  for (size_t i = 0; i < count; ++i) take(rows_[i], keys_[i]);
  if (count > 0) return true;
  give_up_waiting(waiting_.size());
  marks_.push_back(reads_);
  if (recut_->marks_.empty()) recut_->marks_ = std::move(marks_);
  return false;
}

void RecutRows::take(Access row, BlockKey key) {
  if (row.op == Op::used) return take_range(row, key);
  // --rate counts the source's rows, so that both traces take as long.
  if (const std::optional<double>& rate = recut_->source_.rate; rate && !row.is_note())
    row.time = time_of_row(source_rows_++, *rate);
  time_ = std::max(time_, row.time);
  const bool has_totals = notes_.has_totals && notes_.sample_rate < 1;
  if (row.op == Op::read) {
    if (source_reads_++ % Recut::reads_per_mark == 0) marks_.push_back(reads_);
    if (has_totals) totals_.count_source(row);
  } else if (row.is_note()) {
    if (has_totals && row.op == Op::total) totals_.rewrite({row, key}, ready_);
    return;
  } else if (row.op == Op::written) {
    const WhatIfNeeds& needs = recut_->needs_;
    if (row.cause() == Cause::existing ? needs.prefetched.empty() : !needs.files) return;
  } else if (row.op == Op::restart) {
    give_up_waiting(waiting_.size());
    shared_.clear();
  }
  const FileCut* const cut = row.op == Op::restart ? nullptr : cut_of(key);
  if (cut == nullptr || row.op == Op::evict_file) return emit({row, key});
  if (row.op == Op::evict) return take_eviction(row, key);
  if (row.is_file_event()) {
    if (row.op == Op::open || row.op == Op::close) shared_.erase(key.file);
    row.heap_size = static_cast<uint32_t>(
        std::min<double>(std::ceil(row.data_blocks() * cut->factor()), UINT32_MAX));
  } else if (row.type == BlockType::leaf_index) {
    return;
  } else if (row.category() == Category::data) {
    if (row.op != Op::read) return take_whole_block(row, key);
    if (waiting_.size() == most_scanners) give_up_waiting(most_scanners / 2);
    waiting_.emplace_back(row, key);
    return;
  }
  emit({row, key});
}

// A range with no read is of a scanner that began before the trace did.
void RecutRows::take_range(const Access& note, BlockKey key) {
  if (cut_of(key) == nullptr) return;
  const UsedRange range = UsedRange::in(note);
  Scanner& scanner = scanners_[range.scanner % most_scanners];
  if (scanner.number != range.scanner || scanner.read.second != key ||
      scanner.read.first.size == 0) {
    const auto read = std::ranges::find(waiting_.rbegin(), waiting_.rend(), key, &Block::second);
    if (read == waiting_.rend()) return;
    if (scanner.number != range.scanner) scanner = {.number = range.scanner};
    scanner.read = *read;
    waiting_.erase(std::next(read).base());
  }
  read_range(scanner, range);
}

// A seek goes through the index, and a step to the next block does not.
void RecutRows::read_range(Scanner& scanner, const UsedRange& range) {
  auto& [read, key] = scanner.read;
  const FileCut& cut = *cut_of(key);
  const FileCut::Pieces pieces = cut.pieces_of(read, key);
  const auto [first, last] = cut.pieces_in(pieces, key, range);
  for (uint32_t piece = first; piece <= last; ++piece) {
    Block block = cut.data_block(read, pieces, piece, key);
    if (std::exchange(scanner.held, block.second) == block.second) continue;
    if (piece > first) {
      block.first.set_untyped();
    } else if (!range.is_stepped_into) {
      if (std::optional<Block> leaf = cut.leaf_of(read, pieces.ordinal + piece, key.file)) {
        // HBase caches the index even for a scan that does not cache.
        leaf->first.flags &= Access::in_memory_flag;
        leaf->first.details = 0;
        emit(*leaf);
      }
    }
    emit(block);
    // The server's answer is counted once, so that a sample's luck stays what it was.
    read.flags &= ~observed_flags;
  }
}

// Without its range, a scan's read is taken to use the whole block, and any other its first cell.
void RecutRows::give_up_waiting(size_t count) {
  for (const Block& read : std::span(waiting_).first(count)) {
    const bool is_scan = read.first.untyped();
    Scanner scanner{.read = read};
    read_range(scanner, {.to = is_scan ? read.first.size : 0, .is_stepped_into = is_scan});
  }
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<ptrdiff_t>(count));
}

// A listing does not say which piece of a block was used twice, so no piece has earned that rank.
void RecutRows::take_whole_block(const Access& row, BlockKey key) {
  const FileCut& cut = *cut_of(key);
  const FileCut::Pieces pieces = cut.pieces_of(row, key);
  Access piece_row = row;
  if (pieces.count > 1 && row.op == Op::resident && row.priority() == Priority::multi)
    piece_row.set_priority(Priority::single);
  // A piece that straddles two blocks comes with the one in which it begins.
  for (uint32_t piece = pieces.earlier_units > 0 ? 1 : 0; piece < pieces.count; ++piece) {
    const Block block = cut.data_block(piece_row, pieces, piece, key);
    if (!cut.merges() || is_new(block)) emit(block);
  }
  const std::optional<Block> leaf = cut.leaf_of(row, pieces.ordinal, key.file);
  if (leaf && is_new(*leaf)) emit(*leaf);
}

// Several of today's blocks share a leaf, or a merged block, which must be listed or inserted only
// once.
bool RecutRows::is_new(const Block& block) {
  const auto& [row, key] = block;
  return shared_[key.file].emplace(key.offset, row.op).second;
}

// The row has no size, so it takes the most pieces that a block may have.
void RecutRows::take_eviction(const Access& row, BlockKey key) {
  const FileCut& cut = *cut_of(key);
  const FileCut::Pieces pieces = cut.pieces_of(row, key);
  const auto count =
      cut.merges() || cut.straddles() ? pieces.count : static_cast<uint32_t>(cut.factor()) + 2;
  for (uint32_t piece = 0; piece < count; ++piece) emit({row, cut.key_of(pieces, piece, key)});
}

void RecutRows::emit(Block block) {
  Access& row = block.first;
  row.time = time_;
  if (row.op == Op::read) {
    ++reads_;
    if (notes_.sample_rate < 1) totals_.count_output(row);
  }
  ready_.push_back(block);
}

}  // namespace bcsim
