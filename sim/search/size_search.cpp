#include "sim/search/size_search.hpp"

#include <algorithm>
#include <map>

namespace bcsim {
namespace {

using Outlook = Target::Outlook;

constexpr uint64_t pieces_per_gap = 4;
constexpr uint64_t pieces_if_long = 3;  // a pass over a long trace may hold only two caches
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
      last_gap_ = UINT64_MAX;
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
    const uint64_t pieces =
        std::min(grains, search_.explorer().samples() ? pieces_if_long : pieces_per_gap);
    for (uint64_t i = 1; i < pieces; ++i) sizes.push_back(low + grains * i / pieces * grain);
    return sizes;
  }

  // A size on either side of where a straight line between two points meets the target. They are
  // as far apart as a smooth curve may stray from that line.
  std::vector<uint64_t> sizes_around_crossing(uint64_t low, uint64_t high, Outlook outlook) const {
    const double below = margin(points_.at(low), outlook);
    if (below == no_margin) return {};
    const auto gap = static_cast<double>(high - low);
    const double crossing = gap * below / (below - margin(points_.at(high), outlook));
    const double apart =
        std::max(0.4 * gap * ratio(gap, high), static_cast<double>(precision(low)));
    const uint64_t grain = search_.grain();
    const uint64_t first = low + static_cast<uint64_t>(std::max(0.0, crossing - apart / 2));
    std::vector<uint64_t> sizes = {first / grain * grain,
                                   (first / grain + static_cast<uint64_t>(apart) / grain) * grain};
    std::erase_if(sizes, [&](uint64_t size) { return size <= low || size >= high; });
    return sizes;
  }

  // On a long trace it goes by straight lines, for as long as they do better than even steps.
  std::vector<uint64_t> close_in(uint64_t low, uint64_t high, Outlook outlook) {
    const uint64_t gap = high - low;
    const bool is_closing = gap <= std::exchange(last_gap_, gap) / pieces_if_long;
    std::vector<uint64_t> sizes;
    if (search_.explorer().samples() && is_closing && gap > precision(high))
      sizes = sizes_around_crossing(low, high, outlook);
    return sizes.empty() ? sizes_between(low, high) : sizes;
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
      std::vector<uint64_t> sizes = close_in(std::prev(reached)->first, reached->first, outlook);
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

  // Of the margin, for each byte, over the twentieth below a size and the twentieth above.
  struct Slopes {
    double below = 0;
    double above = 0;
  };

  // Both come from the sample of the estimate at `size`, since each sample has a bias of its own.
  Slopes slopes_near(uint64_t size) const {
    const Point& middle = points_.at(size);
    const Run& own = middle.deployment.value().run;
    std::vector<Run> ends;
    for (const uint64_t end : {size - size / 20, size + size / 20}) {
      const Expected<Deployment> deployment = deploy(end);
      ends.push_back(deployment ? deployment->run : own);
    }
    const auto results =
        search_.explorer().try_runs(ends, {&largest_, search_.explorer().rate_for(own)});
    const auto slope_to = [&](const std::optional<RunResult>& end) {
      return end ? ratio(target_.margin(*end) - margin(middle), size / 20) : 0;
    };
    return {std::max(0.0, -slope_to(results[0])), std::max(0.0, slope_to(results[1]))};
  }

  // From an estimate of the size to an exact answer, by Newton's method with the estimates' slope.
  // If that is slow, it takes ever longer steps until it has exact replays on either side, and then
  // halves the gap between them.
  Points::iterator settle(uint64_t estimate) {
    constexpr int newton_rounds = 4;
    const Slopes slopes = slopes_near(estimate);
    const double slope = (slopes.below + slopes.above) / 2;
    // At the top of a cliff, a small margin does not show that the edge is near.
    const double sure_slope = std::min(slopes.below, slopes.above);
    const uint64_t grain = search_.grain();
    uint64_t short_size = 0;
    uint64_t enough = points_.rbegin()->first;
    uint64_t size = estimate;
    uint64_t longest_step = estimate / 50 + grain;
    for (int round = 1; enough - short_size > precision(enough); ++round) {
      size = std::clamp(size / grain * grain, short_size + 1, enough - 1);
      try_sizes({size}, true);
      const double found = margin(points_[size]);
      (found >= 0 ? enough : short_size) = size;
      if (found >= 0 && found <= sure_slope * static_cast<double>(precision(size))) break;
      const auto bytes = static_cast<double>(size);
      const double aim = std::clamp(bytes * 1.0025 - found / slope, bytes / 2, bytes * 2);
      const bool is_inside =
          aim > static_cast<double>(short_size) && aim < static_cast<double>(enough);
      if (round < newton_rounds && is_inside) {
        size = static_cast<uint64_t>(aim) + grain;
      } else {
        size = std::clamp((short_size + enough) / 2, size - std::min(size, longest_step),
                          size + longest_step);
        longest_step = std::min(2 * longest_step, enough);
      }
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
  uint64_t last_gap_ = 0;  // around the target, in the round before
};

}  // namespace

SizeSearch search_sizes(Search& search, const RunSpec& cache,
                        const std::vector<uint64_t>& first_sizes, const RunResult& largest,
                        const Target& target) {
  return SizeSearcher(search, cache, largest, target).run(first_sizes);
}

}  // namespace bcsim
