#pragma once

#include <cstdint>

namespace bcsim {

struct Amount {
  void add(uint64_t size) {
    count += 1;
    bytes += size;
  }
  void add(const Amount& other) {
    count += other.count;
    bytes += other.bytes;
  }

  uint64_t count;
  uint64_t bytes;
};

}  // namespace bcsim
