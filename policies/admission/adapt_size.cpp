#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>
#include <vector>

#include "common/flat_array.hpp"
#include "policies/admission/rule.hpp"

namespace bcsim {
namespace {

// Blocks of about the same size and rate of reads.
struct BlockGroup {
  double blocks = 0;
  double bytes = 0;
  double reads = 0;

  // The paper's Theorem 1: the chance that one of them is in an LRU cache which keeps an unread
  // block for `time`, and admits with chance exp(-size / scale).
  double chance_held(double time, double scale) const {
    const double arrivals = reads / blocks * time;
    const double log_odds = arrivals + std::log(-std::expm1(-arrivals)) - bytes / blocks / scale;
    return 1 / (1 + std::exp(-log_odds));
  }
};

// The hits that the model predicts, at the time of keeping for which the cache is just full.
double predicted_hits(const std::vector<BlockGroup>& groups, double capacity, double scale) {
  const auto expected = [&](double BlockGroup::*amount, double log_time) {
    const double time = std::exp(log_time);
    double sum = 0;
    for (const BlockGroup& group : groups) sum += group.*amount * group.chance_held(time, scale);
    return sum;
  };
  // A block must have the time to be read again, so keeping ends at about 150 intervals.
  double low = -30;
  double high = 5;
  for (int step = 0; step < 24; ++step) {
    const double middle = (low + high) / 2;
    (expected(&BlockGroup::bytes, middle) > capacity ? high : low) = middle;
  }
  return expected(&BlockGroup::reads, low);
}

// Admits a block with chance exp(-size / scale), and at intervals picks the scale for which a
// Markov model of an LRU cache predicts the most hits.
//
// Berger, Sitaraman and Harchol-Balter, "AdaptSize: Orchestrating the Hot Object Memory Cache in a
// Content Delivery Network", NSDI 2017. Like blocks are modelled as one group, and the scale is a
// power of two. All blocks are admitted until the first interval ends, and whenever no scale is
// predicted to do better.
class AdaptSize : public AdmissionRule {
 public:
  AdaptSize(uint64_t capacity, uint64_t interval, Random random)
      : capacity_(static_cast<double>(capacity)), interval_(interval), random_(random) {}

  void grow(uint32_t blocks) override { usage_.grow(blocks); }

  void note_read(const Access& access) override {
    if (access.size == 0) return;
    Usage& usage = usage_[access.block];
    if (usage.rate == 0) tracked_.push_back(access.block);
    usage = {usage.rate + newest_weight, access.size};
    if (++reads_ % interval_ == 0) tune();
  }

  bool admits(const Access& access) override {
    return random_.fraction() < std::exp(-static_cast<double>(access.size) / scale_);
  }

 private:
  struct Usage {
    double rate;  // reads in an interval, as a moving average; above 0 only in tracked_
    uint32_t size;
  };

  static constexpr double newest_weight = 0.7;
  static constexpr double forgotten_below = 0.1;
  static constexpr double unlimited = std::numeric_limits<double>::infinity();

  void tune() {
    const std::vector<BlockGroup> groups = group_blocks();
    double most_hits = predicted_hits(groups, capacity_, scale_ = unlimited);
    for (int power = 32; power >= 4; --power) {
      const double hits = predicted_hits(groups, capacity_, std::ldexp(1, power));
      // A gain within the error of the search is no reason to refuse blocks.
      if (hits <= most_hits * 1.0001) continue;
      most_hits = hits;
      scale_ = std::ldexp(1, power);
    }
    std::erase_if(tracked_, [&](BlockId block) {
      double& rate = usage_[block].rate;
      rate *= 1 - newest_weight;
      if (rate < forgotten_below) rate = 0;
      return rate == 0;
    });
  }

  // Two groups to each doubling of size, and of rate.
  std::vector<BlockGroup> group_blocks() const {
    std::map<std::pair<int, int>, BlockGroup> by_magnitudes;
    for (const BlockId block : tracked_) {
      const auto size = static_cast<double>(usage_[block].size);
      const double rate = usage_[block].rate;
      BlockGroup& group = by_magnitudes[{std::ilogb(size * size), std::ilogb(rate * rate)}];
      group = {group.blocks + 1, group.bytes + size, group.reads + rate};
    }
    std::vector<BlockGroup> groups;
    groups.reserve(by_magnitudes.size());
    for (const auto& [magnitudes, group] : by_magnitudes) groups.push_back(group);
    return groups;
  }

  const double capacity_;
  const uint64_t interval_;
  Random random_;
  double scale_ = unlimited;  // the paper's c
  uint64_t reads_ = 0;
  FlatArray<Usage> usage_;
  std::vector<BlockId> tracked_;
};

}  // namespace

std::unique_ptr<AdmissionRule> admit_by_adaptive_size(uint64_t capacity, uint64_t interval,
                                                      Random random) {
  return std::make_unique<AdaptSize>(capacity, interval, random);
}

}  // namespace bcsim
