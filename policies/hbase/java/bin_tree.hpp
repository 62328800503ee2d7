#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "traces/access.hpp"

namespace bcsim::java {

// Java's maps turn a bin into a red-black tree when a key joins this many others, unless the table
// is so short that they would rather grow it.
inline constexpr size_t longest_list_bin = 8;
inline constexpr size_t fewest_bins_for_trees = 64;
// When a table doubles, a half of a tree with no more keys than this becomes a list again.
inline constexpr size_t largest_half_listed = 6;

constexpr uint32_t spread(uint32_t hash) { return hash ^ (hash >> 16); }

// The shape of such a tree, which shows through in the map's order. It is the textbook's (Cormen
// et al., Introduction to Algorithms), ordered by hash. Java orders equal hashes by chance.
class BinTree {
 public:
  // Returns the block that the new one was first hung under, or no_block.
  BlockId insert(BlockId block, int32_t hash);
  void erase(BlockId block, int32_t hash);

  BlockId root() const { return nodes_[root_].block; }
  // ConcurrentHashMap's test, before a removal, for going back to a list.
  bool is_too_small() const;

 private:
  using Index = uint32_t;
  static constexpr Index nil = 0;  // a black node whose parent is scratch space

  struct Node {
    BlockId block = no_block;
    int32_t hash = 0;
    Index parent = nil;
    std::array<Index, 2> child{};
    bool red = false;
  };

  Index find(Index from, BlockId block, int32_t hash) const;
  Index parent(Index node) const { return nodes_[node].parent; }
  size_t side_of(Index node) const { return nodes_[parent(node)].child[1] == node ? 1 : 0; }
  void replace(Index node, Index heir);
  void lift(Index node);
  void mend_double_red(Index node);
  void mend_missing_black(Index node, size_t side);

  std::vector<Node> nodes_ = std::vector<Node>(1);
  std::vector<Index> spare_;
  Index root_ = nil;
};

}  // namespace bcsim::java
