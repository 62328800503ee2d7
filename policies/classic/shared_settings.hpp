// Kinds of setting that several policies declare.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string_view>

#include "common/random.hpp"
#include "policies/cache.hpp"

namespace bcsim {

// Declares a setting that is a share of the capacity, and returns it in bytes.
inline uint64_t share_of_capacity(const CacheContext& context, std::string_view key,
                                  const char* fallback, std::string_view help, double max = 1) {
  const double share = context.settings.number({key, fallback, help, 0, max});
  // Rounding keeps 0.7 of ten blocks from being a byte short of seven.
  const double bytes = std::round(share * static_cast<double>(context.capacity));
  return static_cast<uint64_t>(std::min(bytes, 0x1p63));
}

inline uint64_t ghost_limit(const CacheContext& context, std::string_view key,
                            const char* fallback) {
  return share_of_capacity(context, key, fallback,
                           "Evicted bytes remembered, relative to the capacity", 1000);
}

inline Random seeded_random(const CacheContext& context) {
  return Random(context.settings.count({"bcsim.seed", "1", "Seed of the policy's random choices"}));
}

}  // namespace bcsim
