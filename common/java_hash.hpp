#pragma once

#include <cstdint>
#include <string_view>

namespace bcsim {

// Java's String.hashCode(), for a text in ASCII.
constexpr uint32_t java_hash_code(std::string_view text) {
  uint32_t hash = 0;
  for (const unsigned char letter : text) hash = 31 * hash + letter;
  return hash;
}

}  // namespace bcsim
