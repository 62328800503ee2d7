// What `tune` may change, and the values that it tries.
#pragma once

#include <functional>

#include "sim/engine/run.hpp"
#include "sim/search/slot_fitter.hpp"

namespace bcsim {

// Proposes variants of a cache that differ from it in settings that belong together, with the same
// memory. Whether HBase accepts them is for the caller to ask.
using Knob = std::function<std::vector<RunSpec>(const Run&)>;

// Those that this cache has in its release, the most telling first. The first tier's size moves in
// multiples of `grain`.
std::vector<Knob> knobs_of(const Run& cache, const SlotFitter& fitter, uint64_t grain);

}  // namespace bcsim
