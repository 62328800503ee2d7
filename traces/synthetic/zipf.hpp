#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/random.hpp"

namespace bcsim {

// Draws rank r, counted from 0, with a chance proportional to 1 / (r + 1)^skew: exactly, and with
// no table. This is Hörmann and Derflinger's rejection-inversion (1996): pick a point under the
// curve x^-skew by inverting its area, and keep it if it lies in the nearest rank's own share.
class Zipf {
 public:
  Zipf(uint64_t ranks, double skew)
      : ranks_(static_cast<double>(ranks)),
        skew_(skew),
        rise_(1 - skew),
        first_area_(area_up_to(1.5) - 1),
        last_area_(area_up_to(ranks_ + 0.5)),
        always_kept_(2 - point_at(start_of_share(2))) {}

  uint64_t draw(Random& random) const {
    while (true) {
      const double area = first_area_ + random.fraction() * (last_area_ - first_area_);
      const double point = point_at(area);
      const double rank = std::clamp(std::floor(point + 0.5), 1.0, ranks_);
      if (rank - point <= always_kept_ || area >= start_of_share(rank))
        return static_cast<uint64_t>(rank) - 1;
    }
  }

 private:
  // Under the curve, from 1 to `point`.
  double area_up_to(double point) const {
    return rise_ == 0 ? std::log(point) : std::expm1(rise_ * std::log(point)) / rise_;
  }
  double point_at(double area) const {
    return std::exp(rise_ == 0 ? area : std::log1p(std::max(rise_ * area, -1.0)) / rise_);
  }
  double start_of_share(double rank) const {
    return area_up_to(rank + 0.5) - std::pow(rank, -skew_);
  }

  double ranks_;
  double skew_;
  double rise_;
  double first_area_;
  double last_area_;
  double always_kept_;  // a point at most this far below its rank is in that rank's share
};

// Beyond it, one key gets all but a thousandth of the reads.
inline constexpr double steepest_skew = 10;

}  // namespace bcsim
