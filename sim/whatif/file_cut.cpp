#include "sim/whatif/file_cut.hpp"

#include <algorithm>
#include <cmath>

namespace bcsim {
namespace {

// The mean size of a few blocks is this far from that of all, by chance.
constexpr double same_size = 0.05;
// A whole number must stay whole through a division.
constexpr double rounding = 1e-9;

// With this many cells in a block, uneven pieces move the misses by a percent or so.
constexpr double many_cells = 32;

// A sample lacks the neighbours whose cells a straddling block would take.
bool must_straddle(const BlockShape& shape, uint32_t block_size, double sample_rate) {
  if (shape.equal_cells == 0 || shape.has_lone_cells || shape.awaits_compaction || sample_rate < 1)
    return false;
  const double today = shape.units_at(shape.block_size);
  const double wanted = shape.units_at(block_size);
  return today < many_cells && std::fmod(std::max(today, wanted), std::min(today, wanted)) != 0;
}

uint64_t draw_for(BlockKey key) { return mix_bits(mix_bits(key.file) + key.offset); }

double fraction_of(uint64_t draw) { return static_cast<double>(draw >> 11) * 0x1p-53; }

// A block's header and its share of the heap stay the same, whatever its payload.
Access with_payload(Access row, uint32_t payload, double packed_share) {
  const uint32_t on_heap = row.heap_size - std::min(row.heap_size, row.size);
  row.size = payload + block_wrapping;
  row.heap_size = row.size + on_heap;
  row.disk_size = static_cast<uint32_t>(std::lround(payload * packed_share)) + block_wrapping;
  return row;
}

}  // namespace

FileCut::FileCut(const FileLayout& layout, const BlockShape& shape, uint32_t block_size,
                 uint64_t leaf_bytes, double sample_rate)
    : layout_(layout),
      shape_(shape),
      block_size_(block_size),
      sample_rate_(sample_rate),
      straddles_(must_straddle(shape, block_size, sample_rate)),
      entries_per_leaf_(std::max<uint64_t>(
          1, std::llround(static_cast<double>(leaf_bytes) / shape.index_entry))) {}

bool FileCut::changes_anything() const {
  return shape_.pads_lone_cells || std::abs(factor_ - 1) > same_size;
}

// A count that is not whole is rounded at random, so that the file has as many as it should.
FileCut::Pieces FileCut::pieces_of(const Access& row, BlockKey key) const {
  const double units = shape_.units_in(payload_of(row.size));
  if (straddles_) {
    const double full = shape_.units_at(shape_.block_size);
    const double start = static_cast<double>(layout_.ordinal_at(key.offset)) * full;
    const double earlier = std::fmod(start, units_);
    // An eviction has no size, so its block is taken to be full.
    const double own = row.size == 0 ? full : units;
    return {static_cast<uint32_t>(std::ceil((earlier + own) / units_)),
            static_cast<uint64_t>(start / units_), own, earlier};
  }
  if (merges()) {
    const auto ordinal = static_cast<double>(layout_.ordinal_at(key.offset));
    return {1, static_cast<uint64_t>(ordinal * factor_ + rounding), units};
  }
  const double count = units / units_ + rounding + fraction_of(draw_for(key)) * (1 - 2 * rounding);
  return {std::max(1U, static_cast<uint32_t>(count)),
          static_cast<uint64_t>(static_cast<double>(key.offset) / layout_.disk_size * factor_),
          units};
}

// No cell is ever split, so the last piece is the one in which the last cell begins.
std::pair<uint32_t, uint32_t> FileCut::pieces_in(const Pieces& pieces, BlockKey key,
                                                 const UsedRange& range) const {
  if (pieces.count == 1) return {0, 0};
  const double from = range.from;
  const double length = range.to - std::min(range.to, range.from);
  const double last_cell = shape_.equal_cells > 0    ? from + std::max(length - 1, 0.0)
                           : length <= largest_cell_ ? from
                                                     : from + length - cell_;
  const bool lands_early =
      shape_.early_seeks > 0 && !range.is_stepped_into && length > 0 &&
      fraction_of(draw_for({key.offset + range.from, key.file})) < shape_.early_seeks;
  // A piece takes only the cells that begin before it is full, so a cell goes by its middle.
  const double to_middle = shape_.equal_cells > 0 ? 0 : cell_ / 2;
  const auto piece_at = [&](double position) {
    const double unit = position > 0 ? std::floor((position + to_middle) / shape_.unit()) : 0;
    const double piece =
        straddles_ ? (pieces.earlier_units + unit) / units_ : unit * pieces.count / pieces.units;
    return static_cast<uint32_t>(std::min<double>(piece, pieces.count - 1));
  };
  return {piece_at(lands_early ? from - cell_ : from), piece_at(last_cell)};
}

BlockKey FileCut::key_of(const Pieces& pieces, uint32_t piece, BlockKey key) const {
  // These are numbered from beyond the file's end and its leaves, where no other block lies.
  if (straddles_) return {2 * layout_.length + pieces.ordinal + piece, key.file};
  if (!merges()) return {key.offset + piece, key.file};
  // A merged block takes the offset of the first of its blocks that the trace names.
  const auto first = std::ranges::lower_bound(
      layout_.ordinals, pieces.ordinal, {},
      [&](uint32_t ordinal) { return static_cast<uint64_t>(ordinal * factor_ + rounding); });
  if (first == layout_.ordinals.end()) return key;
  return {layout_.offsets[static_cast<size_t>(first - layout_.ordinals.begin())], key.file};
}

FileCut::Block FileCut::data_block(Access row, const Pieces& pieces, uint32_t piece,
                                   BlockKey key) const {
  key = key_of(pieces, piece, key);
  const double full = shape_.payload_at(block_size_, draw_for(key) >> 8);
  const double own = payload_of(row.size);
  // Each of the blocks that share a new one must give it the same sizes.
  const bool is_shared = merges() || straddles_;
  const double rest_of_file =
      layout_.data_bytes - static_cast<double>(pieces.ordinal + piece) / factor_ * layout_.payload;
  const bool is_filled =
      is_shared ? rest_of_file < 1 : shape_.equal_cells > 0 && pieces.units >= units_;
  const double payload = is_filled ? full : std::min(full, is_shared ? rest_of_file : own);
  // The data compresses as it does today, for all that a trace can tell.
  const double packed_share = is_shared ? (layout_.disk_size - block_wrapping) / layout_.payload
                                        : payload_of(row.disk_size) / std::max(own, 1.0);
  return {with_payload(row, static_cast<uint32_t>(payload), std::max(packed_share, 0.0)), key};
}

// The index of a sample lists only the sampled blocks, so each leaf gets all the reads that it
// would get on the server. The leaves are numbered from the file's end, where no other block lies.
std::optional<FileCut::Block> FileCut::leaf_of(Access row, uint64_t ordinal, uint32_t file) const {
  const double blocks = layout_.data_blocks * factor_;
  const auto per_leaf = static_cast<double>(entries_per_leaf_);
  if (blocks <= per_leaf + rounding) return std::nullopt;
  const double entry = std::min(static_cast<double>(ordinal), blocks - 1) * sample_rate_;
  const double leaf = std::floor(entry / per_leaf);
  const double entries = std::clamp(blocks * sample_rate_ - leaf * per_leaf, 1.0, per_leaf);
  row.type = BlockType::leaf_index;
  return Block{with_payload(row, static_cast<uint32_t>(entries * shape_.index_entry), 1),
               {layout_.length + static_cast<uint64_t>(leaf), file}};
}

}  // namespace bcsim
