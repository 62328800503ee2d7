#include "sim/search/size_search.hpp"

#include <algorithm>
#include <map>

namespace bcsim {
namespace {

constexpr uint64_t pieces_per_gap = 4;
constexpr size_t most_replays_for_dips = 48;
constexpr double least_assumed_dip = 0.002;

class SizeSearcher {
 public:
  SizeSearcher(Search& search, const RunSpec& cache, const Target& target)
      : search_(search), cache_(cache), target_(target) {}

  SizeSearch run(std::vector<uint64_t> sizes) {
    for (; !sizes.empty(); sizes = next_sizes()) try_sizes(sizes);
    SizeSearch found;
    for (auto& [size, point] : points_) {
      if (point.margin >= 0 && !found.smallest) found.smallest = point.deployment;
      if (point.result) found.curve.push_back(std::move(*point.result));
    }
    return found;
  }

 private:
  struct Point {
    std::optional<Deployment> deployment;  // none at a size that HBase refuses
    std::optional<RunResult> result;
    double margin = -std::numeric_limits<double>::infinity();
  };

  void try_sizes(const std::vector<uint64_t>& sizes) {
    std::vector<Deployment> caches;
    std::vector<Point*> accepted;
    for (const uint64_t size : sizes) {
      RunSpec wanted = cache_;
      wanted.capacity = size;
      Point& point = points_[size];
      if (const Expected<Deployment> deployment = search_.deploy(wanted)) {
        point.deployment = caches.emplace_back(*deployment);
        accepted.push_back(&point);
      }
    }
    std::vector<RunResult> results = search_.measure(caches);
    for (size_t i = 0; i < results.size(); ++i) {
      accepted[i]->margin = target_.margin(results[i]);
      accepted[i]->result = std::move(results[i]);
    }
  }

  double deepest_dip() const {
    double dip = least_assumed_dip;
    double highest = -std::numeric_limits<double>::infinity();
    for (const auto& [size, point] : points_) {
      if (!point.result) continue;
      highest = std::max(highest, point.margin);
      dip = std::max(dip, highest - point.margin);
    }
    return dip;
  }

  std::vector<uint64_t> sizes_between(uint64_t low, uint64_t high) const {
    std::vector<uint64_t> sizes;
    const uint64_t grain = search_.grain();
    const uint64_t grains = (high - low + grain - 1) / grain;
    const uint64_t pieces = std::min(grains, pieces_per_gap);
    for (uint64_t i = 1; i < pieces; ++i) sizes.push_back(low + grains * i / pieces * grain);
    return sizes;
  }

  std::vector<uint64_t> next_sizes() {
    const auto reached =
        std::ranges::find_if(points_, [](const auto& point) { return point.second.margin >= 0; });
    if (reached != points_.begin() && reached != points_.end()) {
      std::vector<uint64_t> sizes = sizes_between(std::prev(reached)->first, reached->first);
      if (!sizes.empty()) return sizes;
    }
    // Twice the dip, since the deepest seen is seldom the deepest there is.
    const double near = -2 * deepest_dip();
    std::vector<uint64_t> sizes;
    for (auto high = reached; high != points_.begin() && --high != points_.begin();) {
      const auto low = std::prev(high);
      const bool evicts = !low->second.result || low->second.result->cache.blocks.evicted > 0;
      if (!evicts || std::max(low->second.margin, high->second.margin) < near) continue;
      for (const uint64_t size : sizes_between(low->first, high->first)) {
        if (replays_for_dips_++ < most_replays_for_dips) sizes.push_back(size);
      }
    }
    return sizes;
  }

  Search& search_;
  const RunSpec& cache_;
  const Target& target_;
  std::map<uint64_t, Point> points_;  // by the size asked for
  size_t replays_for_dips_ = 0;
};

}  // namespace

SizeSearch search_sizes(Search& search, const RunSpec& cache,
                        const std::vector<uint64_t>& first_sizes, const Target& target) {
  return SizeSearcher(search, cache, target).run(first_sizes);
}

}  // namespace bcsim
