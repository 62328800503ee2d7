// HBase computes its thresholds in 32-bit floats, which at a gigabyte are off by dozens of bytes.
// Being hit for hit means being off by the same amount.
#pragma once

#include <cstdint>

namespace bcsim::java {

// floor(amount * factor * ...), rounding to a float at every step. For results that are not
// negative.
template <class... Floats>
int64_t float_product(int64_t amount, Floats... factors) {
  const float product = (static_cast<float>(amount) * ... * factors);
  return product >= 0x1p63F ? INT64_MAX : static_cast<int64_t>(product);
}

// The JVM aligns objects to 8 bytes.
constexpr int64_t align(int64_t bytes) { return (bytes + 7) & ~int64_t{7}; }

}  // namespace bcsim::java
