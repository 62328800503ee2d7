// How HBase cuts one family's cells into data blocks, as far as a trace shows it.
#pragma once

#include <vector>

#include "traces/notes.hpp"

namespace bcsim {

// A scanner that seeks uses this range of a block.
struct SoughtRange {
  uint32_t from;
  uint32_t to;
};

// What a trace shows of one family. Blocks and ranges are fair samples.
struct BlockEvidence {
  std::vector<uint32_t> payloads;  // of full blocks: any but the last of a file
  std::vector<SoughtRange> seeks;
  double sought_share = 0;         // of all ranges; scanners stepped into the other blocks
  uint32_t stated_block_size = 0;  // is 0 if no set-up states it
  bool is_encoded = false;
};

// Sizes are of payloads, unpacked but still encoded.
struct BlockShape {
  static BlockShape from(BlockEvidence evidence);

  // Ranges are counted in cells where all have one size, and else in bytes.
  uint32_t unit() const { return std::max(equal_cells, 1U); }
  // So many units lie in one of today's blocks.
  double units_in(double payload) const;
  // So many units would lie in a block with this BLOCKSIZE, on average.
  double units_at(uint32_t other_size) const;
  // The payload of one such block. `draw` is a random number, which picks its overshoot.
  uint32_t payload_at(uint32_t other_size, uint64_t draw) const;
  double mean_overshoot() const;
  // Any cell is as likely to end a block as it is large, and then overshoots it by half.
  double mean_cell() const { return equal_cells > 0 ? equal_cells : 2 * mean_overshoot(); }

  uint32_t block_size = 0;  // today's BLOCKSIZE
  double encoded_share = 1;
  // A block ends with the cell that fills it. These quantiles say by how much, in ascending order.
  std::vector<uint32_t> overshoots;
  uint32_t equal_cells = 0;      // the size of every cell, or 0 if they differ
  bool has_lone_cells = false;   // each block is one cell, so `equal_cells` is only their median
  bool pads_lone_cells = false;  // a workload's blocks reach BLOCKSIZE plus a random part of a cell
  bool awaits_compaction = false;  // the blocks were written with another BLOCKSIZE than today's
  uint32_t typical_seek = 0;
  // This share of the seeks for a block's first cell land at the end of the block before.
  double early_seeks = 0;
  double index_entry = 0;  // bytes of a leaf for each data block
};

}  // namespace bcsim
