#include "sim/whatif/scans.hpp"

#include <algorithm>

namespace bcsim {

ScanCounter::ScanCounter(std::vector<Place> data_blocks, size_t blocks) : blocks_(blocks) {
  for (Block& block : blocks_) block.before = no_block;
  std::ranges::sort(data_blocks, {},
                    [](const Place& place) { return std::pair(place.file, place.offset); });
  for (size_t i = 1; i < data_blocks.size(); ++i) {
    if (data_blocks[i].file == data_blocks[i - 1].file)
      blocks_[data_blocks[i].block].before = data_blocks[i - 1].block;
  }
}

void ScanCounter::count(const Access& read, const std::function<void(uint64_t)>& found) {
  constexpr uint32_t shortest_scan = 8;
  constexpr uint64_t longest_gap = 1000;
  ++reads_;
  if (read.category() != Category::data || read.block >= blocks_.size()) return;
  if (std::exchange(latest_, read.block) == read.block) return;
  Block& block = blocks_[read.block];
  const Block before = block.before == no_block ? Block{} : blocks_[block.before];
  const bool follows = before.read_at > block.read_at && reads_ - before.read_at <= longest_gap;
  block.read_at = reads_;
  block.streak = follows ? before.streak + 1 : 1;
  if (block.streak < shortest_scan) return;
  const uint32_t proven = block.streak == shortest_scan ? shortest_scan : 1;
  scan_reads_ += proven;
  BlockId earlier = read.block;
  for (uint32_t i = 0; found && i < proven; ++i, earlier = blocks_[earlier].before)
    found(blocks_[earlier].read_at - 1);
}

}  // namespace bcsim
