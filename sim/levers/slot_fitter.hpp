#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

namespace bcsim::levers {

// `weights` says how much of the blocks needs each slot size. The result has at most `count` of
// those sizes, ascending, that hold all the blocks with the least waste.
std::vector<uint64_t> fit_slots(const std::map<uint64_t, uint64_t>& weights, size_t count);

}  // namespace bcsim::levers
