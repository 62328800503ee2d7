#include "policies/hbase/java/bin_tree.hpp"

#include <utility>

namespace bcsim::java {

BlockId BinTree::insert(BlockId block, int32_t hash) {
  Index above = nil;
  size_t side = 0;
  for (Index at = root_; at != nil; at = nodes_[at].child[side]) {
    above = at;
    side = hash > nodes_[at].hash ? 1 : 0;
  }
  if (spare_.empty()) {
    spare_.push_back(static_cast<Index>(nodes_.size()));
    nodes_.emplace_back();
  }
  const Index node = spare_.back();
  spare_.pop_back();
  nodes_[node] = {.block = block, .hash = hash, .parent = above, .red = true};
  (above == nil ? root_ : nodes_[above].child[side]) = node;
  mend_double_red(node);
  return nodes_[above].block;
}

void BinTree::erase(BlockId block, int32_t hash) {
  Index node = find(root_, block, hash);
  if (nodes_[node].child[0] != nil && nodes_[node].child[1] != nil) {
    Index successor = nodes_[node].child[1];
    while (nodes_[successor].child[0] != nil) successor = nodes_[successor].child[0];
    nodes_[node].block = nodes_[successor].block;
    nodes_[node].hash = nodes_[successor].hash;
    node = successor;
  }
  const Index heir = nodes_[node].child[nodes_[node].child[0] == nil ? 1 : 0];
  const size_t side = side_of(node);
  replace(node, heir);
  if (!nodes_[node].red) mend_missing_black(heir, side);
  spare_.push_back(node);
}

bool BinTree::is_too_small() const {
  const auto [left, right] = nodes_[root_].child;
  return right == nil || left == nil || nodes_[left].child[0] == nil;
}

// Rotations can leave equal hashes on either side.
BinTree::Index BinTree::find(Index from, BlockId block,
                             int32_t hash) const {  // NOLINT(misc-no-recursion)
  const Node& node = nodes_[from];
  if (from == nil || node.block == block) return from;
  const Index found = hash <= node.hash ? find(node.child[0], block, hash) : nil;
  return found == nil && hash >= node.hash ? find(node.child[1], block, hash) : found;
}

void BinTree::replace(Index node, Index heir) {
  (node == root_ ? root_ : nodes_[parent(node)].child[side_of(node)]) = heir;
  nodes_[heir].parent = parent(node);
}

// Rotates a node into its parent's place.
void BinTree::lift(Index node) {
  const Index above = parent(node);
  const size_t side = side_of(node);
  const Index inner = std::exchange(nodes_[node].child[1 - side], above);
  replace(above, node);
  nodes_[above].parent = node;
  nodes_[above].child[side] = inner;
  if (inner != nil) nodes_[inner].parent = above;
}

void BinTree::mend_double_red(Index node) {
  while (nodes_[parent(node)].red) {
    Index above = parent(node);
    const Index grandparent = parent(above);
    const Index uncle = nodes_[grandparent].child[1 - side_of(above)];
    nodes_[grandparent].red = true;
    if (!nodes_[uncle].red) {
      if (side_of(node) != side_of(above)) lift(above = node);
      nodes_[above].red = false;
      return lift(above);
    }
    nodes_[above].red = nodes_[uncle].red = false;
    node = grandparent;
  }
  nodes_[root_].red = false;
}

// Paths through `node`, which hangs on `side` of its parent and may be nil, lack one black node.
void BinTree::mend_missing_black(Index node, size_t side) {
  while (node != root_ && !nodes_[node].red) {
    const Index above = parent(node);
    const auto sibling = [&] { return nodes_[above].child[1 - side]; };
    if (nodes_[sibling()].red) {
      std::swap(nodes_[sibling()].red, nodes_[above].red);
      lift(sibling());
    }
    const Index near = nodes_[sibling()].child[side];
    const Index far = nodes_[sibling()].child[1 - side];
    if (nodes_[near].red || nodes_[far].red) {
      if (!nodes_[far].red) lift(near);
      const Index top = sibling();
      nodes_[top].red = std::exchange(nodes_[above].red, false);
      nodes_[nodes_[top].child[1 - side]].red = false;
      return lift(top);
    }
    nodes_[sibling()].red = true;
    node = above;
    side = side_of(node);
  }
  nodes_[node].red = false;
}

}  // namespace bcsim::java
