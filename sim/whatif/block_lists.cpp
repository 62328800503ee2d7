#include "sim/whatif/block_lists.hpp"

#include <algorithm>
#include <cmath>

#include "common/error.hpp"
#include "sim/whatif/cache_config.hpp"

namespace bcsim {
namespace {

using Block = BlockLists::Block;

constexpr uint32_t usual_size = 64 * kib;
constexpr uint64_t most_estimated_blocks = 100'000'000;

// How many data blocks the trace lacks. A sampled capture has a share of each file.
uint64_t missing_blocks(const Access& open, const std::vector<Block>& known,
                        const std::vector<Block>& models, double sample_rate) {
  double known_bytes = 0;
  double known_data = 0;
  for (const Block& block : known) {
    known_bytes += block.disk_size;
    known_data += category_of(block.type) == Category::data ? 1 : 0;
  }
  double mean = 0;
  for (const Block& model : models) mean += model.disk_size / static_cast<double>(models.size());
  const double length = static_cast<double>(open.total_kib()) * kib;
  const double missing = open.data_blocks() > 0
                             ? open.data_blocks() * sample_rate - known_data
                             : (length * sample_rate - known_bytes) / std::max(mean, 1.0);
  return static_cast<uint64_t>(std::llround(std::max(missing, 0.0)));
}

// Spreads `missing` copies of the models evenly over the gaps between the known blocks.
std::vector<Block> with_gaps_filled(const std::vector<Block>& known,
                                    const std::vector<Block>& models, uint64_t missing,
                                    uint64_t length) {
  std::vector<std::pair<uint64_t, uint64_t>> gaps;  // start and bytes
  uint64_t end = 0;
  double all_gaps = 0;
  for (const Block& block : known) {
    gaps.emplace_back(end, block.offset - std::min(end, block.offset));
    all_gaps += static_cast<double>(gaps.back().second);
    end = std::max(end, block.offset + std::max(block.disk_size, 1U));
  }
  gaps.emplace_back(end, length - std::min(end, length));
  all_gaps += static_cast<double>(gaps.back().second);

  std::vector<Block> blocks;
  uint64_t placed = 0;
  double passed = 0;
  for (size_t i = 0; i < gaps.size(); ++i) {
    const auto [start, bytes] = gaps[i];
    passed += static_cast<double>(bytes);
    const auto due = static_cast<uint64_t>(
        std::llround(static_cast<double>(missing) * passed / std::max(all_gaps, 1.0)));
    const uint64_t count = i < known.size() ? std::min(due - placed, bytes) : missing - placed;
    for (uint64_t n = 0; n < count; ++n) {
      blocks.push_back(models[placed++ % models.size()]);
      blocks.back().offset = start + n * std::max<uint64_t>(bytes / count, 1);
    }
    if (i < known.size()) blocks.push_back(known[i]);
  }
  return blocks;
}

}  // namespace

void BlockLists::add(const Access& row, const Catalog& catalog) {
  if (row.introduces_block()) {
    if (row.block >= seen_.size()) seen_.resize(size_t{row.block} + 1);
    if (seen_[row.block].size > 0 || row.size == 0) return;
    seen_[row.block] = {catalog[row.block].offset, row.size, row.heap_size, row.disk_size,
                        row.type};
    if (row.category() == Category::data) typical_.try_emplace(row.tenant, seen_[row.block]);
  } else if (row.op == Op::create || row.op == Op::open) {
    if (row.file() >= created_.size()) created_.resize(size_t{row.file()} + 1);
    if (row.op == Op::open && !created_[row.file()]) opens_[open_count_] = row;
    open_count_ += row.op == Op::open ? 1 : 0;
    created_[row.file()] = row.op == Op::create;
  }
}

void BlockLists::finish(const Catalog& catalog, double sample_rate,
                        const std::function<bool(const Access& open)>& is_prefetched) {
  std::erase_if(opens_, [&](const auto& open) { return !is_prefetched(open.second); });
  for (const auto& [number, open] : opens_) files_[open.file()].open = open;
  for (BlockId id = 0; id < seen_.size(); ++id) {
    const auto file = files_.find(catalog[id].file);
    if (file != files_.end() && seen_[id].size > 0 && is_cached_with_file(seen_[id].type))
      file->second.blocks.push_back(seen_[id]);
  }
  seen_ = std::vector<Block>();
  uint64_t estimated = 0;
  for (auto& [number, file] : files_) {
    std::ranges::sort(file.blocks, {}, &Block::offset);
    std::vector<Block> models;
    std::ranges::copy_if(file.blocks, std::back_inserter(models), [](const Block& block) {
      return category_of(block.type) == Category::data;
    });
    if (models.empty()) {
      const Block usual{0, usual_size, usual_size, usual_size, BlockType::data};
      models = {typical_.try_emplace(file.open.tenant, usual).first->second};
    }
    const uint64_t missing = missing_blocks(file.open, file.blocks, models, sample_rate);
    if ((estimated += missing) > most_estimated_blocks) {
      fail("a prefetch of the trace's files would read over {} blocks; capture a sample",
           format_count(most_estimated_blocks));
    }
    file.blocks = with_gaps_filled(file.blocks, models, missing, file.open.total_kib() * kib);
  }
}

const std::vector<Block>* BlockLists::of_open(uint64_t number) const {
  const auto found = opens_.find(number);
  return found == opens_.end() ? nullptr : &files_.at(found->second.file()).blocks;
}

}  // namespace bcsim
