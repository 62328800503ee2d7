#pragma once

#include <bit>
#include <cstring>
#include <string>

namespace bcsim {

static_assert(std::endian::native == std::endian::little, "binary traces are read in place");

template <class T>
T load(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <class T>
void append(std::string& bytes, T value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace bcsim
