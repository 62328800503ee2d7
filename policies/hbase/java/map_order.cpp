#include "policies/hbase/java/map_order.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace bcsim::java {
namespace {

// New lanes take a scan of all the trace's blocks, so they begin many and grow in long steps.
constexpr size_t first_lanes = 1 << 14;
constexpr size_t lane_growth = 8;

}  // namespace

ConcurrentMapOrder::ConcurrentMapOrder(uint64_t expected_keys, const KeyHashes& hashes,
                                       RankOf rank_of)
    : hashes_(hashes),
      rank_of_(std::move(rank_of)),
      bins_(static_cast<uint32_t>(
          std::min(std::bit_ceil(1 + expected_keys * 4 / 3), uint64_t{1} << 30))) {
  set_lanes(std::min<size_t>(bins_, first_lanes));
}

void ConcurrentMapOrder::add_to_crowd(BlockId block) {
  if (const auto tree = trees_.find(bin_of(block)); tree != trees_.end()) {
    tree->second.insert(block, tree_hash(block));
    *rank_of_(block) = --first_rank_;
    return;
  }
  std::vector<BlockId> keys = keys_in_lane(lane_of(block));
  const bool is_crowded =
      keys.size() > longest_list_bin ||
      std::ranges::any_of(keys, [&](BlockId key) { return trees_.contains(bin_of(key)); });
  loads_[lane_of(block)] = is_crowded ? crowded : static_cast<Load>(keys.size());

  std::erase_if(keys, [&](BlockId key) { return bin_of(key) != bin_of(block); });
  if (keys.size() <= longest_list_bin) return;
  if (bins_ < fewest_bins_for_trees) {
    // Java asks for room for twice the table's length, and rounds that up twice.
    for (const uint32_t wanted = 8 * bins_; bins_ < wanted;) double_table();
  } else {
    plant(blocks_in_order(keys));
  }
}

void ConcurrentMapOrder::erase_from_tree(BlockId block) {
  const auto tree = trees_.find(bin_of(block));
  if (tree == trees_.end()) return;
  if (tree->second.is_too_small()) {
    trees_.erase(tree);
  } else {
    tree->second.erase(block, tree_hash(block));
  }
}

void ConcurrentMapOrder::grow() {
  loads_.size() < bins_ ? set_lanes(std::min<size_t>(bins_, lane_growth * loads_.size()))
                        : double_table();
}

void ConcurrentMapOrder::double_table() {
  const std::vector<BlockId> keys = blocks_in_order(all_keys());
  std::unordered_map<uint32_t, BinTree> old_trees = std::exchange(trees_, {});
  const uint32_t old_mask = std::exchange(bins_, 2 * bins_) - 1;
  for (auto first = keys.begin(); first != keys.end();) {
    const uint32_t old_bin = bin_of(*first) & old_mask;
    const auto end = std::find_if(first, keys.end(),
                                  [&](BlockId key) { return (bin_of(key) & old_mask) != old_bin; });
    if (const auto tree = old_trees.find(old_bin); tree != old_trees.end()) {
      split_tree({first, end}, std::move(tree->second));
    } else {
      split_list({first, end});
    }
    first = end;
  }
  set_lanes(bins_);
}

// Keeps the longest tail of keys bound for one half, and puts the rest before that tail in reverse.
void ConcurrentMapOrder::split_list(std::span<const BlockId> bin) {
  size_t tail = bin.size() - 1;
  while (tail > 0 && bin_of(bin[tail - 1]) == bin_of(bin.back())) --tail;
  for (size_t low = 0; low + 1 < tail; ++low)
    std::swap(*rank_of_(bin[low]), *rank_of_(bin[--tail]));
}

// Both halves keep their order.
void ConcurrentMapOrder::split_tree(std::span<const BlockId> bin, BinTree tree) {
  std::array<std::vector<BlockId>, 2> halves;
  for (const BlockId key : bin) halves[bin_of(key) / (bins_ / 2)].push_back(key);
  if (bin.size() > largest_half_listed && (halves[0].empty() || halves[1].empty())) {
    trees_.emplace(bin_of(bin.front()), std::move(tree));
    return;
  }
  for (const std::vector<BlockId>& half : halves) {
    if (half.size() > largest_half_listed) plant(half);
  }
}

void ConcurrentMapOrder::plant(std::span<const BlockId> bin) {
  BinTree& tree = trees_[bin_of(bin.front())];
  for (const BlockId key : bin) tree.insert(key, tree_hash(key));
}

void ConcurrentMapOrder::set_lanes(size_t lanes) {
  const std::vector<BlockId> keys = all_keys();
  room_ = lanes - lanes / 4 - keys.size();
  loads_.assign(lanes, 0);
  for (const BlockId key : keys) {
    Load& load = loads_[lane_of(key)];
    load = load < longest_list_bin ? load + 1 : crowded;
  }
  for (const auto& [bin, tree] : trees_) loads_[lane_of(tree.root())] = crowded;
  newest_in_lane_.clear();
  older_in_lane_.clear();
}

// Dealing the keys out by the high bits of their bins leaves only small groups to sort.
std::vector<uint32_t> ConcurrentMapOrder::in_order(std::span<const Key> keys) const {
  const size_t groups = std::min<size_t>(std::bit_ceil(keys.size()), bins_);
  const int shift = std::countr_zero(bins_ / groups);
  std::vector<uint32_t> ends(groups);
  for (const Key& key : keys) ++ends[bin_of_hash(key.hash) >> shift];
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), uint32_t{0});
  std::vector<Key> dealt(keys.size());
  for (const Key& key : keys) dealt[ends[bin_of_hash(key.hash) >> shift]++] = key;

  const auto place = [&](const Key& key) { return std::pair(bin_of_hash(key.hash), key.rank); };
  uint32_t start = 0;
  for (const uint32_t end : ends) {
    if (end - start > 1) std::ranges::sort(std::span(dealt).subspan(start, end - start), {}, place);
    start = end;
  }
  std::vector<uint32_t> labels(keys.size());
  std::ranges::transform(dealt, labels.begin(), &Key::label);
  return labels;
}

std::vector<BlockId> ConcurrentMapOrder::blocks_in_order(std::span<const BlockId> blocks) const {
  std::vector<Key> keys;
  keys.reserve(blocks.size());
  for (const BlockId block : blocks) keys.push_back({*rank_of_(block), hashes_[block], block});
  return in_order(keys);
}

std::vector<BlockId> ConcurrentMapOrder::all_keys() const {
  std::vector<BlockId> keys;
  for (BlockId block = 0; block < hashes_.size(); ++block) {
    if (rank_of_(block) != nullptr) keys.push_back(block);
  }
  return keys;
}

std::vector<BlockId> ConcurrentMapOrder::keys_in_lane(size_t lane) {
  newest_in_lane_.resize(loads_.size(), no_block);
  for (auto block = static_cast<BlockId>(older_in_lane_.size()); block < hashes_.size(); ++block) {
    older_in_lane_.push_back(std::exchange(newest_in_lane_[lane_of(block)], block));
  }
  std::vector<BlockId> keys;
  for (BlockId block = newest_in_lane_[lane]; block != no_block; block = older_in_lane_[block]) {
    if (rank_of_(block) != nullptr) keys.push_back(block);
  }
  return keys;
}

}  // namespace bcsim::java
