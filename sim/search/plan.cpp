#include "sim/search/plan.hpp"

#include <algorithm>

#include "sim/search/saving.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

size_t ceiling_of(const std::vector<CurvePoint>& curve) {
  const auto hits = [](const CurvePoint& point) {
    return point.outcome.is_exact ? point.outcome.hits : 0;
  };
  return static_cast<size_t>(std::ranges::max_element(curve, {}, hits) - curve.begin());
}

// Where the curve stands highest above the line from no cache to the size at which it levels off.
size_t knee_of(const std::vector<CurvePoint>& curve, const Outcome& ceiling) {
  constexpr double level_share = 0.99;
  const auto level = std::ranges::find_if(curve, [&](const CurvePoint& point) {
    return point.outcome.hit_ratio() >= level_share * ceiling.hit_ratio();
  });
  const auto height = [&](const CurvePoint& point) {
    return ratio(point.outcome.hits, level->outcome.hits) -
           ratio(point.shape.capacity, level->shape.capacity);
  };
  return static_cast<size_t>(std::ranges::max_element(curve.begin(), level + 1, {}, height) -
                             curve.begin());
}

std::optional<double> longer_capture(const CachePlan& plan) {
  if (!plan.lower_bound) return std::nullopt;
  const uint64_t size = plan.smallest ? shape_of(*plan.smallest).capacity : *plan.lower_bound;
  if (plan.smallest && ratio(size, *plan.lower_bound) < threshold::wide_size_range)
    return std::nullopt;
  const auto point =
      std::ranges::lower_bound(plan.curve.begin(), plan.curve.end() - 1, size, {},
                               [](const CurvePoint& one) { return one.shape.capacity; });
  return times_longer(point->outcome);
}

// Today's cache may be so little larger than the smallest that the restart would not pay.
bool is_worth_keeping(Search& search, const AtSize& at_size, const CachePlan& plan,
                      const Target& target) {
  const Expected<Outcome>& outcome = search.outcome_today();
  if (search.today().known != ServerConfig::Known::site || !outcome || target.margin(*outcome) < 0)
    return false;
  const uint64_t size = shape_of(search.today()).capacity;
  const double freed = 1 - ratio(shape_of(plan.smallest.value()).capacity, size);
  if (freed <= 0 || freed >= threshold::least_share_freed ||
      size > plan.curve.back().shape.capacity)
    return false;
  // The question may be about a cache that differs from today's in more than its size.
  const Expected<ServerConfig> asked = at_size(size);
  return asked && asked->families == search.today().families &&
         cache_identity(*run_of(*asked)) == cache_identity(*run_of(search.today()));
}

}  // namespace

CachePlan::Verdict CachePlan::verdict() const {
  if (recommended) return Verdict::reached;
  if (smallest) return Verdict::rejected;
  if (lower_bound) return Verdict::unknown;
  return too_small ? Verdict::rejected : Verdict::unreachable;
}

uint64_t size_for_everything(const trials::Census& census) {
  return std::max({8 * census.footprint_bytes, census.blocks * mib, gib}) / mib * mib;
}

// They double where the curve rises, and take longer steps beyond the footprint.
std::vector<uint64_t> overview_sizes(const trials::Census& census, uint64_t largest) {
  const uint64_t footprint = census.footprint_bytes;
  std::vector<uint64_t> sizes;
  for (uint64_t size = census.grain(); size < largest;) {
    sizes.push_back(size);
    size *= size < footprint / 1024 || size > 2 * footprint ? 4 : 2;
  }
  sizes.push_back(largest);
  return sizes;
}

CachePlan plan(Search& search, const AtSize& at_size, uint64_t largest, const Target& target) {
  CachePlan found{search_sizes(search, at_size, overview_sizes(search.census(), largest), target)};
  if (found.too_small) found.rejected.push_back(*found.too_small);
  if (found.smallest) {
    const Expected<Recommendation> recommended = search.recommend(*found.smallest);
    if (recommended) {
      found.recommended = *recommended;
      found.smallest = recommended->config;
    } else {
      found.rejected.push_back(
          {"Use " + run_of(*found.smallest)->blank_result().name(), recommended.refusal()});
    }
  }
  if (found.recommended && is_worth_keeping(search, at_size, found, target)) {
    if (const Expected<Recommendation> kept = search.recommend(search.today())) {
      found.rejected.push_back(
          {"Use " + run_of(found.recommended->config)->blank_result().name(),
           fmt::format("it frees less than {:.0f}% of today's cache, which is not worth a restart",
                       100 * threshold::least_share_freed)});
      found.recommended = *kept;
    }
  }
  found.ceiling = ceiling_of(found.curve);
  found.knee = knee_of(found.curve, found.curve[found.ceiling].outcome);
  found.longer_capture = longer_capture(found);
  return found;
}

std::optional<MemoryAccount> memory_of(const Measured& measured) {
  const gate::Side side(measured.config);
  if (!side.is_hbases()) return std::nullopt;
  return MemoryAccount(*side.server, measured.outcome.bucket_blocks);
}

const CachePlan& best_of(const std::vector<CachePlan>& plans) {
  // Only HBase's own caches have a memory account.
  const bool by_account = std::ranges::all_of(
      plans, [](const CachePlan& one) { return !one.recommended || memory_of(*one.recommended); });
  return *std::ranges::min_element(plans, {}, [&](const CachePlan& one) {
    if (!one.recommended)
      return std::tuple(one.verdict(), uint64_t{0}, one.lower_bound.value_or(0));
    const CacheShape shape = shape_of(one.recommended->config);
    return std::tuple(one.verdict(), by_account ? memory_of(*one.recommended).value().total() : 0,
                      shape.capacity + shape.l1_capacity);
  });
}

}  // namespace bcsim::search
