#include "sim/search/size_search.hpp"

#include <algorithm>
#include <map>

namespace bcsim {
namespace {

using Outlook = Target::Outlook;

constexpr uint64_t pieces_per_gap = 4;
constexpr size_t most_replays_for_dips = 48;
constexpr double least_assumed_dip = 0.002;
constexpr double no_margin = -std::numeric_limits<double>::infinity();

class SizeSearcher {
 public:
  SizeSearcher(Search& search, const RunSpec& cache, const RunResult& largest, const Target& target)
      : search_(search), cache_(cache), largest_(largest), target_(target) {}

  SizeSearch run(std::vector<uint64_t> sizes) {
    points_[sizes.back()] = {*deploy(sizes.back()), largest_};
    sizes.pop_back();
    try_sizes(without_slow_sizes(sizes));
    for (const Outlook outlook : {Outlook::at_worst, Outlook::at_best}) {
      for (sizes = next_sizes(outlook); !sizes.empty(); sizes = next_sizes(outlook))
        try_sizes(sizes);
    }
    SizeSearch found;
    const auto hoped = first_reaching(Outlook::at_best);
    if (hoped != points_.end()) found.least_hope = hoped->first;
    if (auto reached = first_reaching(Outlook::at_worst); reached != points_.end()) {
      const uint64_t estimated = reached->first;
      if (!reached->second.is_exact()) reached = settle(estimated);
      if (reached != points_.end()) {
        const Point& point = reached->second;
        found.smallest = search_.confirm(point.deployment.value().run,
                                         point.has_windows ? point.result : std::nullopt);
        // The estimate of the other end is off by as much.
        found.least_hope =
            static_cast<uint64_t>(ratio(found.least_hope.value(), estimated) *
                                  static_cast<double>(found.smallest->result.capacity_bytes));
      }
    }
    for (auto& [size, point] : points_) {
      if (point.result) found.curve.push_back(std::move(*point.result));
    }
    return found;
  }

 private:
  struct Point {
    std::optional<Deployment> deployment;  // none at a size that HBase refuses
    std::optional<RunResult> result;
    bool has_windows = false;

    bool is_exact() const { return result && result->method == Method::replay; }
  };
  using Points = std::map<uint64_t, Point>;  // by the size asked for

  Expected<Deployment> deploy(uint64_t size) const {
    RunSpec wanted = cache_;
    wanted.capacity = size;
    return search_.deploy(wanted);
  }

  double margin(const Point& point, Outlook outlook = Outlook::at_worst) const {
    return point.result ? target_.margin(*point.result, outlook) : no_margin;
  }

  Points::iterator first_reaching(Outlook outlook) {
    return std::ranges::find_if(
        points_, [&](const auto& point) { return margin(point.second, outlook) >= 0; });
  }

  uint64_t precision(uint64_t size) const {
    return std::max(search_.grain(), search_.explorer().samples() ? size / 200 : 0);
  }

  // Small caches need exact replays. On a long trace, they wait until a larger one proves enough.
  std::vector<uint64_t> without_slow_sizes(std::vector<uint64_t> sizes) {
    if (!search_.explorer().samples()) return sizes;
    const auto is_quick = [&](uint64_t size) {
      const Expected<Deployment> deployment = deploy(size);
      return deployment && search_.explorer().rate_for(deployment->run) < 1;
    };
    const auto quick = std::ranges::find_if(sizes, is_quick);
    slow_sizes_.assign(sizes.begin(), quick);
    return {quick, sizes.end()};
  }

  void try_sizes(const std::vector<uint64_t>& sizes, bool as_finalists = false) {
    struct Round {
      std::vector<Run> runs;
      std::vector<Point*> points;
    };
    std::map<double, Round, std::greater<>> by_rate;
    for (const uint64_t size : sizes) {
      Point& point = points_[size] = {.has_windows = as_finalists};
      if (const Expected<Deployment> deployment = deploy(size)) {
        point.deployment = *deployment;
        Round& round = by_rate[as_finalists ? 1 : search_.explorer().rate_for(deployment->run)];
        round.runs.push_back(deployment->run);
        round.points.push_back(&point);
      }
    }
    for (const auto& [rate, round] : by_rate) {
      auto point = round.points.begin();
      if (as_finalists) {
        for (RunResult& result : search_.measure(round.runs))
          (*point++)->result = std::move(result);
      } else {
        for (auto& result : search_.explorer().try_runs(round.runs, {&largest_, rate}))
          (*point++)->result = std::move(result);
      }
    }
  }

  double deepest_dip() const {
    double dip = least_assumed_dip;
    double highest = no_margin;
    for (const auto& [size, point] : points_) {
      if (!point.result) continue;
      highest = std::max(highest, margin(point));
      dip = std::max(dip, highest - margin(point));
    }
    return dip;
  }

  std::vector<uint64_t> sizes_between(uint64_t low, uint64_t high) const {
    if (high - low <= precision(high)) return {};
    std::vector<uint64_t> sizes;
    const uint64_t grain = search_.grain();
    const uint64_t grains = (high - low + grain - 1) / grain;
    // Halving takes the fewest replays, where a round costs little.
    const uint64_t pieces = std::min(grains, search_.explorer().samples() ? 2 : pieces_per_gap);
    for (uint64_t i = 1; i < pieces; ++i) sizes.push_back(low + grains * i / pieces * grain);
    return sizes;
  }

  std::vector<uint64_t> next_sizes(Outlook outlook) {
    const auto reached = first_reaching(outlook);
    if (reached == points_.begin() && !slow_sizes_.empty()) {
      const auto taken = slow_sizes_.end() - std::min<ptrdiff_t>(2, std::ssize(slow_sizes_));
      std::vector<uint64_t> sizes(taken, slow_sizes_.end());
      slow_sizes_.erase(taken, slow_sizes_.end());
      return sizes;
    }
    if (reached != points_.begin() && reached != points_.end()) {
      std::vector<uint64_t> sizes = sizes_between(std::prev(reached)->first, reached->first);
      if (!sizes.empty()) return sizes;
    }
    if (outlook == Outlook::at_best || search_.explorer().samples()) return {};
    // Twice the dip, since the deepest seen is seldom the deepest there is.
    const double near = -2 * deepest_dip();
    std::vector<uint64_t> sizes;
    for (auto high = reached; high != points_.begin() && --high != points_.begin();) {
      const auto low = std::prev(high);
      const bool evicts = !low->second.result || low->second.result->cache.blocks.evicted > 0;
      if (!evicts || std::max(margin(low->second), margin(high->second)) < near) continue;
      for (const uint64_t size : sizes_between(low->first, high->first)) {
        if (replays_for_dips_++ < most_replays_for_dips) sizes.push_back(size);
      }
    }
    return sizes;
  }

  // Of the margin, for each byte, between a twentieth below `size` and a twentieth above. Both ends
  // come from one sample, since each sample has a bias of its own.
  double slope_near(uint64_t size) const {
    const Run& own = points_.at(size).deployment.value().run;
    std::vector<Run> ends;
    for (const uint64_t end : {size - size / 20, size + size / 20}) {
      const Expected<Deployment> deployment = deploy(end);
      ends.push_back(deployment ? deployment->run : own);
    }
    const auto results =
        search_.explorer().try_runs(ends, {&largest_, search_.explorer().rate_for(own)});
    if (!results[0] || !results[1]) return 0;
    return std::max(0.0, ratio(target_.margin(*results[1]) - target_.margin(*results[0]),
                               ends[1].capacity - ends[0].capacity));
  }

  // From an estimate of the size to an exact answer, by Newton's method with the estimates' slope.
  // If that is slow, it halves the gap between the exact replays on either side.
  Points::iterator settle(uint64_t estimate) {
    constexpr int newton_rounds = 4;
    const double slope = slope_near(estimate);
    const uint64_t grain = search_.grain();
    uint64_t short_size = 0;
    uint64_t enough = points_.rbegin()->first;
    uint64_t size = estimate;
    for (int round = 1; enough - short_size > precision(enough); ++round) {
      size = std::clamp(size / grain * grain, short_size + 1, enough - 1);
      try_sizes({size}, true);
      const double found = margin(points_[size]);
      (found >= 0 ? enough : short_size) = size;
      if (found >= 0 && found <= slope * static_cast<double>(precision(size))) break;
      const auto bytes = static_cast<double>(size);
      const double aim = std::clamp(bytes * 1.0025 - found / slope, bytes / 2, bytes * 2);
      const bool is_inside =
          aim > static_cast<double>(short_size) && aim < static_cast<double>(enough);
      size = round < newton_rounds && is_inside ? static_cast<uint64_t>(aim) + grain
                                                : std::min((short_size + enough) / 2, 2 * size);
    }
    // Estimates this near would only contradict the exact figures.
    std::erase_if(points_, [&](const auto& point) {
      return !point.second.is_exact() && point.first > std::min(estimate, enough) / 20 * 19 &&
             point.first < std::max(estimate, enough) / 19 * 20;
    });
    return margin(points_[enough]) >= 0 ? points_.find(enough) : points_.end();
  }

  Search& search_;
  const RunSpec& cache_;
  const RunResult& largest_;
  const Target& target_;
  Points points_;
  std::vector<uint64_t> slow_sizes_;  // ascending, and not tried yet
  size_t replays_for_dips_ = 0;
};

}  // namespace

SizeSearch search_sizes(Search& search, const RunSpec& cache,
                        const std::vector<uint64_t>& first_sizes, const RunResult& largest,
                        const Target& target) {
  return SizeSearcher(search, cache, largest, target).run(first_sizes);
}

}  // namespace bcsim
