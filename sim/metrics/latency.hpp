#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "sim/metrics/result.hpp"

namespace bcsim {

// Latencies in bins under 1% wide. A percentile is the mean of its bin, so it is exact wherever
// the latencies near it are equal.
class LatencyHistogram {
 public:
  void add(Nanos latency) {
    const auto nanos = static_cast<uint64_t>(latency);
    const int dropped_bits = std::max(0, static_cast<int>(std::bit_width(nanos)) - precision - 1);
    Bin& bin = bins_[(static_cast<size_t>(dropped_bits) << precision) + (nanos >> dropped_bits)];
    ++bin.count;
    bin.sum += static_cast<double>(latency);
  }

  double mean() const {
    const Bin all = total();
    return ratio(all.sum, all.count);
  }

  // The smallest latency that at least this share of reads did not exceed.
  double percentile(double share) const {
    const double rank = std::ceil(share * static_cast<double>(total().count));
    uint64_t seen = 0;
    for (const Bin& bin : bins_) {
      seen += bin.count;
      if (static_cast<double>(seen) >= rank) return ratio(bin.sum, bin.count);
    }
    return 0;
  }

 private:
  static constexpr int precision = 7;

  struct Bin {
    uint64_t count = 0;
    double sum = 0;
  };

  Bin total() const {
    Bin all;
    for (const Bin& bin : bins_) all = {all.count + bin.count, all.sum + bin.sum};
    return all;
  }

  std::vector<Bin> bins_ = std::vector<Bin>((65 - precision) << precision);
};

}  // namespace bcsim
