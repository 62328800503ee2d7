#pragma once

#include <memory>
#include <span>
#include <vector>

#include "common/flat_array.hpp"
#include "traces/catalog.hpp"

namespace bcsim {

// When each block is next used, for policies that look ahead. A use is a read, or an insert or a
// `resident` row that reaches the cache; uses are numbered in trace order, and each block's form a
// chain.
class NextUseIndex {
 public:
  static constexpr uint32_t no_use = INT32_MAX;

  struct Link {
    uint32_t next : 31;
    uint32_t worth_keeping : 1;  // `next` is a read, and the trace drops the block nowhere between
  };

  uint32_t first_use(BlockId block) const {
    return block < first_uses_.size() ? first_uses_[block] : no_use;
  }
  Link after(uint32_t use) const { return use == no_use ? Link{no_use, 0} : (*links_)[use]; }

  // For a trace of only these blocks, numbered anew in this order.
  NextUseIndex of_sample(std::span<const BlockId> blocks) const;

 private:
  friend class NextUseIndexBuilder;

  std::vector<uint32_t> first_uses_;
  std::shared_ptr<FlatArray<Link>> links_ = std::make_shared<FlatArray<Link>>();
};

class NextUseIndexBuilder {
 public:
  // Takes the trace's rows in order. Every id in them is below `blocks`.
  void add(std::span<const Access> rows, uint32_t blocks, const Catalog& catalog);
  NextUseIndex take() { return std::move(index_); }

 private:
  struct Latest {
    uint32_t use : 31;
    uint32_t dropped_since : 1;
  };

  void add_use(const Access& row);

  NextUseIndex index_;
  FlatArray<Latest> latest_;
  uint32_t uses_before_restart_ = 0;
};

}  // namespace bcsim
