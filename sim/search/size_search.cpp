#include "sim/search/size_search.hpp"

#include <algorithm>
#include <map>

namespace bcsim::search {
namespace {

using Outlook = Target::Outlook;

constexpr uint64_t pieces_per_gap = 4;
constexpr uint64_t pieces_if_long = 3;  // a pass over a long trace may hold only two caches
constexpr size_t most_replays_for_dips = 48;
constexpr double least_assumed_dip = 0.002;
constexpr double no_margin = -std::numeric_limits<double>::infinity();

class SizeSearcher {
 public:
  SizeSearcher(Search& search, const AtSize& at_size, const Target& target)
      : search_(search), at_size_(at_size), target_(target) {}

  SizeSearch run(std::vector<uint64_t> sizes) {
    try_sizes({sizes.back()}, true);
    if (const auto& largest = points_[sizes.back()].config) search_.check_sample(*largest, target_);
    sizes.pop_back();
    try_sizes(without_slow_sizes(sizes));
    for (const Outlook outlook : {Outlook::at_worst, Outlook::at_best}) {
      last_gap_ = UINT64_MAX;
      for (sizes = next_sizes(outlook); !sizes.empty(); sizes = next_sizes(outlook))
        try_sizes(sizes);
    }
    SizeSearch found;
    const auto at_best = first_reaching(Outlook::at_best);
    if (at_best != points_.end()) found.lower_bound = at_best->first;
    auto reached = first_reaching(Outlook::at_worst);
    if (reached != points_.end()) {
      const uint64_t estimated = reached->first;
      if (!reached->second.is_exact()) reached = settle(estimated);
      if (reached != points_.end()) {
        found.smallest = reached->second.config;
        // The estimate of the other end is off by as much.
        found.lower_bound =
            static_cast<uint64_t>(ratio(found.lower_bound.value(), estimated) *
                                  static_cast<double>(shape_of(found.smallest.value()).capacity));
      }
    }
    for (auto point = points_.begin(); point != reached; ++point) {
      const auto& [config, outcome, objection] = point->second;
      if (objection && target_.margin(outcome.value()) >= 0) {
        found.too_small = {
            fmt::format("Use {} or less", run_of(config.value())->blank_result().name()),
            *objection};
      }
    }
    for (auto& [size, point] : points_) {
      if (point.outcome)
        found.curve.push_back({shape_of(point.config.value()), std::move(*point.outcome)});
    }
    return found;
  }

 private:
  struct Point {
    std::optional<ServerConfig> config;  // none at a size that HBase refuses
    std::optional<Outcome> outcome;
    gate::Objection objection;  // to that outcome

    bool is_exact() const { return outcome && outcome->is_exact; }
  };
  using Points = std::map<uint64_t, Point>;  // by the size asked for

  double margin(const Point& point, Outlook outlook = Outlook::at_worst) const {
    return point.outcome && !point.objection ? target_.margin(*point.outcome, outlook) : no_margin;
  }

  Points::iterator first_reaching(Outlook outlook) {
    return std::ranges::find_if(
        points_, [&](const auto& point) { return margin(point.second, outlook) >= 0; });
  }

  uint64_t precision(uint64_t size) const {
    return std::max(search_.census().grain(), search_.samples() ? size / 200 : 0);
  }

  // Small caches need exact replays. On a long trace, they wait until a larger one proves enough.
  std::vector<uint64_t> without_slow_sizes(std::vector<uint64_t> sizes) {
    if (!search_.samples()) return sizes;
    const auto is_quick = [&](uint64_t size) {
      const Expected<ServerConfig> config = at_size_(size);
      return config && search_.least_sample(*config) < 1;
    };
    const auto quick = std::ranges::find_if(sizes, is_quick);
    slow_sizes_.assign(sizes.begin(), quick);
    return {quick, sizes.end()};
  }

  void try_sizes(const std::vector<uint64_t>& sizes, bool is_final = false) {
    struct Round {
      std::vector<ServerConfig> configs;
      std::vector<Point*> points;
    };
    std::map<double, Round, std::greater<>> by_sample;
    for (const uint64_t size : sizes) {
      Point& point = points_[size] = {};
      if (const Expected<ServerConfig> config = at_size_(size)) {
        point.config = *config;
        Round& round = by_sample[is_final ? 1 : search_.least_sample(*config)];
        round.configs.push_back(*config);
        round.points.push_back(&point);
      }
    }
    for (const auto& [sample, round] : by_sample) {
      const auto outcomes =
          search_.try_all(round.configs, {.sample = sample, .is_final = is_final});
      for (size_t i = 0; i < outcomes.size(); ++i) {
        if (!outcomes[i]) continue;
        round.points[i]->outcome = *outcomes[i];
        round.points[i]->objection =
            search_.gate().objection(search_.change_to(round.configs[i]), *outcomes[i]);
      }
    }
  }

  double deepest_dip() const {
    double dip = least_assumed_dip;
    double highest = no_margin;
    for (const auto& [size, point] : points_) {
      if (margin(point) == no_margin) continue;
      highest = std::max(highest, margin(point));
      dip = std::max(dip, highest - margin(point));
    }
    return dip;
  }

  std::vector<uint64_t> sizes_between(uint64_t low, uint64_t high) const {
    if (high - low <= precision(high)) return {};
    std::vector<uint64_t> sizes;
    const uint64_t grain = search_.census().grain();
    const uint64_t grains = (high - low + grain - 1) / grain;
    const uint64_t pieces = std::min(grains, search_.samples() ? pieces_if_long : pieces_per_gap);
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
    const uint64_t grain = search_.census().grain();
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
    if (search_.samples() && is_closing && gap > precision(high))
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
    if (outlook == Outlook::at_best || search_.samples()) return {};
    // Twice the dip, since the deepest seen is seldom the deepest there is.
    const double near = -2 * deepest_dip();
    std::vector<uint64_t> sizes;
    for (auto high = reached; high != points_.begin() && --high != points_.begin();) {
      const auto low = std::prev(high);
      const bool evicts = !low->second.outcome || low->second.outcome->losses.evicted > 0;
      if (!evicts || std::max(margin(low->second), margin(high->second)) < near) continue;
      for (const uint64_t size : sizes_between(low->first, high->first)) {
        if (replays_for_dips_++ < most_replays_for_dips) sizes.push_back(size);
      }
    }
    return sizes;
  }

  // These are the margin's gain for each byte, over the twentieth below a size and the twentieth
  // above.
  struct Slopes {
    double below = 0;
    double above = 0;
  };

  // Both come from the sample of the estimate at `size`, since each sample has a bias of its own.
  Slopes slopes_near(uint64_t size) const {
    const Point& middle = points_.at(size);
    const ServerConfig& own = middle.config.value();
    std::vector<ServerConfig> ends;
    for (const uint64_t end : {size - size / 20, size + size / 20}) {
      const Expected<ServerConfig> config = at_size_(end);
      ends.push_back(config ? *config : own);
    }
    const auto results = search_.try_all(ends, {.sample = search_.least_sample(own)});
    const auto slope_to = [&](const Expected<Outcome>& end) {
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
    const uint64_t grain = search_.census().grain();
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
  const AtSize& at_size_;
  const Target& target_;
  Points points_;
  std::vector<uint64_t> slow_sizes_;  // ascending, and not tried yet
  size_t replays_for_dips_ = 0;
  uint64_t last_gap_ = 0;  // around the target, in the round before
};

}  // namespace

SizeSearch search_sizes(Search& search, const AtSize& at_size,
                        const std::vector<uint64_t>& first_sizes, const Target& target) {
  return SizeSearcher(search, at_size, target).run(first_sizes);
}

}  // namespace bcsim::search
