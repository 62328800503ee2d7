#pragma once

#include <array>
#include <string_view>

namespace bcsim {

// The on-heap caches: each by HBase's name for it under this key, and by ours.
inline constexpr const char* first_level_key = "hfile.block.cache.policy";

struct FirstLevel {
  std::string_view name;
  std::string_view policy;
};
inline constexpr std::array<FirstLevel, 4> first_levels = {{{"LRU", "lru-block"},
                                                            {"IndexOnlyLRU", "index-only-lru"},
                                                            {"TinyLFU", "tinylfu"},
                                                            {"AdaptiveLRU", "adaptive-lru"}}};

}  // namespace bcsim
