#pragma once

#include <functional>
#include <span>

#include "traces/access.hpp"

namespace bcsim {

// Consecutive rows of a trace, shared by all runs.
struct Batch {
  std::span<const Access> rows;
  uint64_t reads = 0;
  uint32_t blocks = 0;  // every id in `rows` is below this
};

using BatchSink = std::function<void(const Batch&)>;

// `target` must outlive the sink.
template <class Target>
BatchSink sink_into(Target& target) {
  return [&target](const Batch& batch) { target.feed(batch); };
}

}  // namespace bcsim
