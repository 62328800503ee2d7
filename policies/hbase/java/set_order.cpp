#include "policies/hbase/java/set_order.hpp"

#include <algorithm>
#include <memory>

#include "policies/hbase/java/bin_tree.hpp"

namespace bcsim::java {
namespace {

// A list bin is in order of arrival. In a tree bin a new key follows its first parent, and the root
// always moves to the front.
class HashSet {
 public:
  explicit HashSet(const KeyHashes& hashes) : hashes_(hashes) {}

  void add(BlockId block) {
    Bin& bin = bins_[hash_of(block) & (bins_.size() - 1)];
    if (bin.tree) {
      const BlockId parent = bin.tree->insert(block, static_cast<int32_t>(hash_of(block)));
      bin.blocks.insert(std::ranges::find(bin.blocks, parent) + 1, block);
      put_root_first(bin);
    } else {
      bin.blocks.push_back(block);
      if (bin.blocks.size() > longest_list_bin) relieve(bin);
    }
    if (++size_ > bins_.size() - bins_.size() / 4) double_table();
  }

  std::vector<BlockId> blocks() const {
    std::vector<BlockId> all;
    for (const Bin& bin : bins_) all.insert(all.end(), bin.blocks.begin(), bin.blocks.end());
    return all;
  }

 private:
  struct Bin {
    std::vector<BlockId> blocks;
    std::unique_ptr<BinTree> tree;
  };

  uint32_t hash_of(BlockId block) const { return spread(hashes_[block]); }

  static void put_root_first(Bin& bin) {
    const auto root = std::ranges::find(bin.blocks, bin.tree->root());
    std::rotate(bin.blocks.begin(), root, root + 1);
  }

  void relieve(Bin& bin) { bins_.size() < fewest_bins_for_trees ? double_table() : plant(bin); }

  void plant(Bin& bin) const {
    bin.tree = std::make_unique<BinTree>();
    for (const BlockId block : bin.blocks)
      bin.tree->insert(block, static_cast<int32_t>(hash_of(block)));
    put_root_first(bin);
  }

  void double_table() {
    const size_t half = bins_.size();
    bins_.resize(2 * half);
    for (size_t i = 0; i < half; ++i) {
      Bin& low = bins_[i];
      Bin& high = bins_[half + i];
      const auto moves = [&](BlockId block) { return (hash_of(block) & half) != 0; };
      std::ranges::copy_if(low.blocks, std::back_inserter(high.blocks), moves);
      std::erase_if(low.blocks, moves);
      std::unique_ptr<BinTree> tree = std::move(low.tree);
      if (!tree) continue;
      if (low.blocks.empty() || high.blocks.empty()) {
        (low.blocks.empty() ? high : low).tree = std::move(tree);
        continue;
      }
      for (Bin* const part : {&low, &high}) {
        if (part->blocks.size() > largest_half_listed) plant(*part);
      }
    }
  }

  const KeyHashes& hashes_;
  std::vector<Bin> bins_ = std::vector<Bin>(16);
  size_t size_ = 0;
};

}  // namespace

std::vector<BlockId> hash_set_order(const std::vector<BlockId>& blocks, const KeyHashes& hashes) {
  HashSet set(hashes);
  for (const BlockId block : blocks) set.add(block);
  return set.blocks();
}

}  // namespace bcsim::java
