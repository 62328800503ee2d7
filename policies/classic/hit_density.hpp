#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace bcsim {

// Learns, for one class of blocks, the hits that a block of a given age will yet bring for each
// unit of time that it will yet stay. Ages are binned eight to a doubling.
class HitDensity {
 public:
  HitDensity() { learn(); }

  float at(uint64_t age) const { return density_[bin_of(age)]; }
  void count_hit(uint64_t age) { ++hits_[bin_of(age)]; }
  void count_eviction(uint64_t age) { ++evictions_[bin_of(age)]; }

  // Works the densities out anew, and then lets the evidence fade.
  void learn() {
    // Over the lifetimes that ended at this age or later.
    double hits = 0;
    double lifetimes = 0;
    double time_left = 0;
    for (uint32_t bin = bins; bin-- > 0;) {
      const double ended = hits_[bin] + evictions_[bin];
      time_left += (lifetimes + ended / 2) * (first_age_of(bin + 1) - first_age_of(bin));
      lifetimes += ended;
      hits += hits_[bin];
      density_[bin] =
          static_cast<float>((hits + prior) / (time_left + prior * first_age_of(bin + 1)));
      hits_[bin] *= fading;
      evictions_[bin] *= fading;
    }
  }

 private:
  static constexpr uint32_t bins = 256;
  static constexpr double fading = 0.9;
  // The weight of a guess that the next hit is as far off as the last. Without evidence that gives
  // LRU, and it keeps an age that no block has yet reached from being written off.
  static constexpr double prior = 0.25;

  // Ages below 16 have a bin each.
  static uint32_t bin_of(uint64_t age) {
    const auto dropped_bits = static_cast<uint32_t>(std::bit_width(age | 8)) - 4;
    return std::min(8 * dropped_bits + static_cast<uint32_t>(age >> dropped_bits), bins - 1);
  }

  static double first_age_of(uint32_t bin) {
    return static_cast<double>(bin < 8 ? bin : uint64_t{8 + bin % 8} << (bin / 8 - 1));
  }

  std::array<float, bins> density_{};
  std::array<double, bins> hits_{};
  std::array<double, bins> evictions_{};
};

}  // namespace bcsim
