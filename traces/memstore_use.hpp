// What a capture's notes show of the server's MemStores.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "traces/access.hpp"

namespace bcsim {

struct MemStoreUse {
  uint64_t peak = 0;            // bytes of heap
  double growth = 0;            // bytes a second
  uint64_t forced_flushes = 0;  // the server's limit or the WAL's caused these
};

class MemStoreWatch {
 public:
  // Takes every note in order.
  void add(const Access& note);
  // One `memstore` row cannot show a growth, so this needs two.
  std::optional<MemStoreUse> use() const;

 private:
  std::vector<std::pair<Nanos, uint64_t>> peaks_;  // each with its time
  uint64_t forced_flushes_ = 0;
};

}  // namespace bcsim
