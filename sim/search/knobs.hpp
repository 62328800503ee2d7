// What `tune` may change, and the values that it tries.
#pragma once

#include <functional>

#include "sim/engine/run.hpp"
#include "sim/search/slot_fitter.hpp"

namespace bcsim {

// Proposes variants of a cache that differ from it in settings that belong together, with the same
// memory. Whether HBase accepts them is for the caller to ask.
struct Knob {
  enum class Topic { slots, tiers, eviction };

  Topic topic;
  std::function<std::vector<RunSpec>(const Run&)> variants;
};

// Those that this cache has in its release, the most telling first. The first tier's size moves in
// multiples of `grain`, and stays at least `least_l1`.
std::vector<Knob> knobs_of(const Run& cache, const SlotFitter& fitter, uint64_t grain,
                           uint64_t least_l1);

// With the same memory in both tiers together.
RunSpec with_first_tier(RunSpec cache, uint64_t bytes);

}  // namespace bcsim
