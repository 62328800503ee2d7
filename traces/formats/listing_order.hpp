#pragma once

#include "common/error.hpp"
#include "traces/access.hpp"

namespace bcsim {

// Holds `resident` rows to their place.
class ListingOrder {
 public:
  // Throws InputError.
  void add(Op op) {
    if (op == Op::resident && !may_list_) [[unlikely]] {
      fail(
          "a resident row belongs at the start of the trace or straight after a restart; move it "
          "there, or replay each capture by itself");
    }
    may_list_ = op == Op::resident || op == Op::restart;
  }

 private:
  bool may_list_ = true;
};

}  // namespace bcsim
