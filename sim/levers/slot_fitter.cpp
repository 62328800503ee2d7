#include "sim/levers/slot_fitter.hpp"

#include <algorithm>
#include <limits>

namespace bcsim::levers {
namespace {

struct Bin {
  uint64_t size;
  uint64_t weight_before;
};

// Sizes within 1% of each other share a bin, so there are a few hundred at most. The last bin only
// holds the total weight.
std::vector<Bin> bins_of(const std::map<uint64_t, uint64_t>& weights) {
  std::vector<Bin> bins;
  uint64_t bin_end = 0;
  uint64_t total = 0;
  for (const auto& [size, weight] : weights) {
    if (size > bin_end) {
      bins.push_back({size, total});
      bin_end = size + size / 100;
    }
    bins.back().size = size;
    total += weight;
  }
  bins.push_back({0, total});
  return bins;
}

}  // namespace

// By dynamic programming: the best k slots for the first n bins end in a slot for some last bins,
// after the best k - 1 for those before.
std::vector<uint64_t> fit_slots(const std::map<uint64_t, uint64_t>& weights, size_t count) {
  const std::vector<Bin> bins = bins_of(weights);
  const size_t used = bins.size() - 1;
  struct Best {
    double bytes = std::numeric_limits<double>::infinity();
    size_t first = 0;  // bin of the last slot
  };
  count = std::min(count, used);
  std::vector<std::vector<Best>> best(count + 1, std::vector<Best>(used + 1));
  best[0][0].bytes = 0;
  for (size_t slots = 1; slots <= count; ++slots) {
    for (size_t end = slots; end <= used; ++end) {
      for (size_t first = slots - 1; first < end; ++first) {
        const double bytes =
            best[slots - 1][first].bytes +
            static_cast<double>(bins[end - 1].size) *
                static_cast<double>(bins[end].weight_before - bins[first].weight_before);
        if (bytes < best[slots][end].bytes) best[slots][end] = {bytes, first};
      }
    }
  }

  std::vector<uint64_t> fitted(count);
  for (size_t slots = count, end = used; slots > 0; --slots) {
    fitted[slots - 1] = bins[end - 1].size;
    end = best[slots][end].first;
  }
  return fitted;
}

}  // namespace bcsim::levers
