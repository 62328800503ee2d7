// HBase leaves ties to its heaps, whose layout then decides which blocks go.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace bcsim::java {

// The order in which a java.util.PriorityQueue gives back two or three values, as their indices.
std::vector<size_t> priority_queue_order(std::span<const int64_t> values);

// Keeps the `limit` smallest values offered, choosing among equal ones as Guava's
// MinMaxPriorityQueue does: a min-max heap (Atkinson et al., 1986) that adds, then drops its
// maximum.
class SmallestValues {
 public:
  struct Item {
    float value;
    uint32_t id;
  };

  explicit SmallestValues(size_t limit) : limit_(limit) {}

  void offer(Item item);
  const std::vector<Item>& items() const { return heap_; }

 private:
  bool belongs_above(size_t level_of, size_t first, size_t second) const;
  size_t best_of(size_t level_of, size_t first, size_t count) const;
  size_t childless_uncle(size_t node) const;
  size_t cross_to_parent(size_t node);
  void rise(size_t node);
  void drop_largest();

  size_t limit_;
  std::vector<Item> heap_;
};

}  // namespace bcsim::java
