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
  void add_reading(Nanos time, uint64_t bytes);

  uint64_t peak_ = 0;
  uint64_t last_reading_ = 0;
  // A flush that no region's size caused sets no bound, so the growth goes on through it.
  uint64_t flushed_early_ = 0;
  int readings_after_early_flush_ = 0;                 // that may yet show its drop
  std::vector<std::pair<Nanos, uint64_t>> unflushed_;  // the readings with those drops undone
  uint64_t forced_flushes_ = 0;
};

}  // namespace bcsim
