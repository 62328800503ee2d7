#pragma once

#include <algorithm>
#include <cstddef>

namespace bcsim {

inline constexpr size_t cache_line = 64;

// Marks a lambda that prefetches. GCC drops calls that do nothing else unless they are inlined.
#define BCSIM_PREFETCHER __attribute__((always_inline))

// Any offset is safe. Fetches only as far as the second-level cache, which allows far more misses
// in flight than the first.
[[gnu::always_inline]] inline void prefetch_address(const void* base, size_t offset) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<size_t>(base) + offset), 0, 2);
}

// The same for a short range, which may cross into a second line.
[[gnu::always_inline]] inline void prefetch_bytes(const void* base, size_t offset, size_t bytes) {
  prefetch_address(base, offset);
  prefetch_address(base, offset + bytes - 1);
}

// Calls `use` on each item of a span, having called `prefetch` on it some way before. Prefetches
// come in bursts, so that their misses in the TLB overlap.
template <class Span, class Prefetch, class Use>
void for_each_prefetched(Span items, Prefetch&& prefetch, Use&& use) {
  constexpr size_t burst = 32;
  const auto next_burst = [&] { return items.first(std::min(burst, items.size())); };
  for (const auto& item : next_burst()) prefetch(item);
  while (!items.empty()) {
    const Span current = next_burst();
    items = items.subspan(current.size());
    for (const auto& item : next_burst()) prefetch(item);
    for (auto& item : current) use(item);
  }
}

}  // namespace bcsim
