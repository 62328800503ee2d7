#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "policies/block_queue.hpp"
#include "policies/cache_state.hpp"
#include "policies/hbase/java/arithmetic.hpp"
#include "policies/hbase/java/heap_order.hpp"
#include "policies/observer.hpp"

namespace bcsim {

// The order is single, multi and memory.
using PriorityShares = std::array<float, 3>;

// The three priorities of LruBlockCache and BucketCache. HBase scans its whole map for each
// eviction run; one recency queue per priority yields the same victims.
//
// An `Entry` has `position`, `priority` and `charge()`.
template <class Entry>
class PriorityGroups {
 public:
  PriorityGroups(const BlockTable<Entry>& table, int64_t capacity, PriorityShares shares,
                 float min_factor)
      : table_(table), groups_{Group{Queue(table)}, Group{Queue(table)}, Group{Queue(table)}} {
    for (size_t i = 0; i < groups_.size(); ++i) {
      groups_[i].budget.quota = java::float_product(capacity, shares[i], min_factor);
    }
  }

  void add(BlockId block, Priority priority) { add(block, table_[block], priority); }
  void erase(BlockId block) { erase(table_[block]); }

  void touch(BlockId block) {
    Entry& entry = table_[block];
    const Priority next = priority_after_hit(entry.priority);
    erase(entry);
    add(block, entry, next);
  }

  // Erases it too. The priority must have a block.
  BlockId take_oldest(Priority priority) {
    Group& from = group(priority);
    const BlockId block = from.queue.pop();
    from.budget.held -= table_[block].charge();
    return block;
  }

  const BlockQueue<Entry>& queue(Priority priority) const {
    return groups_[static_cast<size_t>(priority)].queue;
  }
  int64_t held(Priority priority) const {
    return groups_[static_cast<size_t>(priority)].budget.held;
  }
  size_t blocks() const {
    return groups_[0].queue.size() + groups_[1].queue.size() + groups_[2].queue.size();
  }
  std::array<PriorityBudget, 3> budgets() const {
    return {groups_[0].budget, groups_[1].budget, groups_[2].budget};
  }

  std::array<int64_t, 3> overflows() const {
    std::array<int64_t, 3> overflows{};
    std::ranges::transform(groups_, overflows.begin(),
                           [](const Group& each) { return each.budget.held - each.budget.quota; });
    return overflows;
  }

  // Asks the groups that are over quota, least over first, for equal parts of what is still needed.
  // `free(priority, bytes)` evicts and returns the bytes freed, and so does this.
  template <class Free>
  int64_t trim_overflow(int64_t needed, Free&& free) const {
    const std::array<int64_t, 3> overflow = overflows();
    int64_t freed = 0;
    int64_t groups_left = 3;
    for (const size_t i : java::priority_queue_order(overflow)) {
      const int64_t part = (needed - freed) / groups_left--;
      if (overflow[i] > 0) freed += free(static_cast<Priority>(i), std::min(overflow[i], part));
    }
    return freed;
  }

 private:
  using Queue = BlockQueue<Entry>;
  struct Group {
    Queue queue;
    PriorityBudget budget;
  };

  void add(BlockId block, Entry& entry, Priority priority) {
    entry.priority = priority;
    group(priority).budget.held += entry.charge();
    group(priority).queue.push(block, entry);
  }

  void erase(const Entry& entry) {
    Group& from = group(entry.priority);
    from.budget.held -= entry.charge();
    from.queue.erase(entry);
  }

  Group& group(Priority priority) { return groups_[static_cast<size_t>(priority)]; }

  const BlockTable<Entry>& table_;
  std::array<Group, 3> groups_;
};

}  // namespace bcsim
