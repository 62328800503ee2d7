#include "policies/hbase/java/heap_order.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace bcsim::java {
namespace {

constexpr size_t parent_of(size_t node) { return (node - 1) / 2; }
constexpr size_t first_child_of(size_t node) { return 2 * node + 1; }

}  // namespace

std::vector<size_t> priority_queue_order(std::span<const int64_t> values) {
  std::vector<size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  for (size_t added = 1; added < order.size(); ++added) {
    if (values[order[added]] < values[order[0]]) std::swap(order[0], order[added]);
  }
  // The first poll moves the last value to the top, where it stays unless it is larger.
  if (order.size() == 3 && values[order[2]] <= values[order[1]]) std::swap(order[1], order[2]);
  return order;
}

// Even levels hold minima and odd levels maxima.
bool SmallestValues::belongs_above(size_t level_of, size_t first, size_t second) const {
  const bool holds_minima = std::bit_width(level_of + 1) % 2 == 1;
  return holds_minima ? heap_[first].value < heap_[second].value
                      : heap_[first].value > heap_[second].value;
}

// The leftmost of the best among up to `count` nodes, judged as on the level of `level_of`.
size_t SmallestValues::best_of(size_t level_of, size_t first, size_t count) const {
  size_t best = first;
  for (size_t node = first + 1; node < std::min(first + count, heap_.size()); ++node) {
    if (belongs_above(level_of, node, best)) best = node;
  }
  return best;
}

// The right sibling of the node's parent if it is a leaf, or else the parent. Guava keeps a node
// in order with both.
size_t SmallestValues::childless_uncle(size_t node) const {
  const size_t parent = parent_of(node);
  return parent % 2 == 1 && first_child_of(parent + 1) >= heap_.size() ? parent + 1 : parent;
}

// Swaps a leaf with the level above if it belongs there; returns where it is now.
size_t SmallestValues::cross_to_parent(size_t node) {
  if (node == 0) return node;
  size_t above = parent_of(node);
  if (const size_t uncle = childless_uncle(node); belongs_above(node, uncle, above)) above = uncle;
  if (!belongs_above(node, above, node)) return node;
  std::swap(heap_[above], heap_[node]);
  return above;
}

void SmallestValues::rise(size_t node) {
  for (; node > 2 && belongs_above(node, node, parent_of(parent_of(node)));
       node = parent_of(parent_of(node))) {
    std::swap(heap_[node], heap_[parent_of(parent_of(node))]);
  }
}

void SmallestValues::offer(Item item) {
  heap_.push_back(item);
  rise(cross_to_parent(heap_.size() - 1));
  if (heap_.size() > limit_) drop_largest();
}

void SmallestValues::drop_largest() {
  size_t hole = heap_.size() == 1 ? 0 : best_of(1, 1, 2);
  const size_t last = heap_.size() - 1;
  if (hole == last) return heap_.pop_back();

  const size_t uncle = childless_uncle(last);
  if (uncle != parent_of(last) && belongs_above(last, uncle, last))
    std::swap(heap_[uncle], heap_[last]);
  const Item filler = heap_.back();
  heap_.pop_back();

  // The hole sinks by grandchildren to the bottom, and the filler climbs from there.
  while (first_child_of(first_child_of(hole)) < heap_.size()) {
    const size_t grandchild = best_of(hole, first_child_of(first_child_of(hole)), 4);
    heap_[std::exchange(hole, grandchild)] = heap_[grandchild];
  }
  heap_[hole] = filler;
  if (hole > 2 && belongs_above(hole, hole, parent_of(parent_of(hole)))) return rise(hole);
  if (first_child_of(hole) < heap_.size()) {
    const size_t child = best_of(hole, first_child_of(hole), 2);
    if (belongs_above(hole, child, hole)) {
      std::swap(heap_[child], heap_[hole]);
      return rise(child);
    }
  }
  rise(cross_to_parent(hole));
}

}  // namespace bcsim::java
