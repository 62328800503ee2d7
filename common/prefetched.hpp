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

// Calls `use` on each item of a span, having called `prefetch` on it some way before.
template <class Span, class Prefetch, class Use>
void for_each_prefetched(Span items, Prefetch&& prefetch, Use&& use) {
  constexpr size_t lookahead = 64;
  const size_t lead = std::min(lookahead, items.size());
  for (const auto& item : items.first(lead)) prefetch(item);
  const auto* const last_to_prefetch = items.data() + items.size() - lead;
  for (auto& item : items) {
    if (&item < last_to_prefetch) prefetch((&item)[lookahead]);
    use(item);
  }
}

}  // namespace bcsim
