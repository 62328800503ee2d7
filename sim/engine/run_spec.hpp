#pragma once

#include <optional>

#include "policies/registry.hpp"

namespace bcsim {

// One cache to simulate.
struct RunSpec {
  const PolicyInfo* policy = nullptr;
  uint64_t capacity = 0;
  uint64_t l1_capacity = 0;
  Release release;
  Overrides overrides;
};

// How all runs of one replay are measured.
struct ReplayOptions {
  uint64_t warmup_reads = 0;
  Nanos warmup_time = 0;
  std::optional<uint64_t> window;  // reads
  bool timed = false;
  unsigned threads = 0;  // 0: one for each core
  std::shared_ptr<const Foresight> foresight;
};

}  // namespace bcsim
