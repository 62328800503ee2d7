#include "sim/levers/registry.hpp"

#include <array>

namespace bcsim::levers {

// One line per lever.
// clang-format off
constexpr std::array all_levers = {
    &propose<struct HeapForIndex>,
    &propose<struct Upgrade>,
    &propose<struct SlotFit>,
    &propose<struct TierSplit>,
    &propose<struct CompressedCaching>,
    &propose<struct InMemory>,
    &propose<struct ScanCaching>,
    &propose<struct Prefetch>,
    &propose<struct CacheOnWrite>,
    &propose<struct EvictOnClose>,
    &propose<struct DataCaching>,
    &propose<struct BlockSize>,
    &propose<struct Eviction>,
    &propose<struct HeapPolicy>,
    &propose<struct OnHeap>,
    &propose<struct MemStoreShare>,
    &propose<struct Doubling>,
    &propose<struct OffHeap>,
};
// clang-format on

Candidates all_candidates(const Context& context) {
  Candidates all;
  for (const auto lever : all_levers) {
    for (Candidate& candidate : lever(context)) all.push_back(std::move(candidate));
  }
  return all;
}

}  // namespace bcsim::levers
