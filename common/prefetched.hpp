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

// Takes a line over from the core that last read it. Any offset is safe. Compilers emit the x86
// instruction only for a named CPU, though those that lack it ignore it.
[[gnu::always_inline]] inline void prefetch_for_writing(const void* base, size_t offset) {
  const size_t address = reinterpret_cast<size_t>(base) + offset;
#ifdef __x86_64__
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(reinterpret_cast<const void*>(address), 1);
#endif
}

inline constexpr size_t items_per_burst = 32;

// Calls `use` on each few items of a span, having called `prefetch` on them some way before.
// Prefetches come in bursts, so that their misses in the TLB overlap.
template <class Span, class Prefetch, class Use>
void for_each_burst(Span items, Prefetch&& prefetch, Use&& use) {
  const auto next_burst = [&] { return items.first(std::min(items_per_burst, items.size())); };
  for (const auto& item : next_burst()) prefetch(item);
  while (!items.empty()) {
    const Span current = next_burst();
    items = items.subspan(current.size());
    for (const auto& item : next_burst()) prefetch(item);
    use(current);
  }
}

// The same, with one call of `use` for each item.
template <class Span, class Prefetch, class Use>
void for_each_prefetched(Span items, Prefetch&& prefetch, Use&& use) {
  for_each_burst(items, prefetch, [&](Span burst) {
    for (auto& item : burst) use(item);
  });
}

}  // namespace bcsim
