#pragma once

#include <cstdint>

namespace bcsim {

// Spreads every input bit over the whole result (the SplitMix64 finaliser).
constexpr uint64_t mix_bits(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

// SplitMix64. Unlike <random>'s distributions, it gives the same numbers with every compiler.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() { return mix_bits(state_ += 0x9e3779b97f4a7c15); }
  // In [0, bound).
  uint64_t below(uint64_t bound) {
    return static_cast<uint64_t>(__uint128_t{next()} * bound >> 64);
  }
  // In [0, 1).
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace bcsim
