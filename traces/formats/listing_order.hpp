#pragma once

#include <span>

#include "common/error.hpp"
#include "traces/access.hpp"

namespace bcsim {

// Holds `resident` rows to their place.
class ListingOrder {
 public:
  // These throw InputError.
  void add(std::span<const Access> rows) {
    uint8_t ops = 0;
#pragma GCC unroll 8
    for (const Access& row : rows) ops |= static_cast<uint8_t>(row.op);
    // Rows that all read or insert have the effect of one.
    if (Op{ops} <= Op::insert && !rows.empty()) rows = rows.first(1);
    for (const Access& row : rows) add(row.op);
  }

  void add(Op op) {
    if (op == Op::resident && !may_list_) [[unlikely]] {
      fail(
          "a resident row belongs at the start of the trace or straight after a restart; move it "
          "there, or replay each capture by itself");
    }
    may_list_ = op == Op::resident || op == Op::restart;
  }

  bool may_list() const { return may_list_; }

 private:
  bool may_list_ = true;
};

}  // namespace bcsim
