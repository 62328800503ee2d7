#include "sim/search/knobs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "common/text.hpp"

namespace bcsim {
namespace {

using KnobKeys = std::vector<std::string>;
using KnobValues = std::vector<std::vector<std::string>>;  // each has one value for each key

const KnobKeys slab_knob_keys = {"hbase.offheapcache.slab.sizes",
                                 "hbase.offheapcache.slab.proportions"};

std::vector<RunSpec> knob_variants(const RunSpec& cache, const KnobKeys& keys,
                                   const KnobValues& choices) {
  std::vector<RunSpec> variants(choices.size(), cache);
  for (size_t choice = 0; choice < choices.size(); ++choice) {
    for (size_t key = 0; key < keys.size(); ++key)
      variants[choice].overrides[keys[key]] = choices[choice][key];
  }
  return variants;
}

// Single, multi and memory. No priority is left with nothing.
KnobValues priority_share_values() {
  KnobValues values;
  for (const int memory : {25, 5, 15, 40}) {
    for (const int single : {25, 5, 15, 40, 55}) {
      values.push_back({fmt::to_string(single / 100.0),
                        fmt::to_string((100 - single - memory) / 100.0),
                        fmt::to_string(memory / 100.0)});
    }
  }
  return values;
}

// In thousandths that sum to 1, none of them 0.
std::string slab_proportions(const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<int64_t> parts;
  parts.reserve(weights.size());
  for (const double weight : weights)
    parts.push_back(std::max<int64_t>(std::llround(1000 * weight / total), 1));
  *std::ranges::max_element(parts) += 1000 - std::accumulate(parts.begin(), parts.end(), 0L);
  std::vector<std::string> texts;
  texts.reserve(parts.size());
  for (const int64_t part : parts) texts.push_back(fmt::to_string(ratio(part, 1000)));
  return join(texts, ",");
}

// Each choice is the sizes, and then the share of the bytes that each would hold. Leaving the
// largest blocks out pays twice in BucketCache, whose buckets shrink with its largest size.
KnobValues fitted_slot_values(const SlotFitter& fitter) {
  KnobValues values;
  for (const double coverage : {1.0, 0.995, 0.98, 0.95, 0.9}) {
    for (const size_t count : {1, 2, 3, 4, 6, 8, 12, 16}) {
      std::vector<uint64_t> sizes;
      std::vector<double> bytes;
      for (const SlotFitter::Slot& slot : fitter.fit(count, coverage)) {
        sizes.push_back(slot.size);
        bytes.push_back(static_cast<double>(slot.size) * static_cast<double>(slot.weight));
      }
      if (!sizes.empty())
        values.push_back({fmt::format("{}", fmt::join(sizes, ",")), slab_proportions(bytes)});
    }
  }
  return values;
}

std::vector<RunSpec> shift_slab_proportions(const Run& cache) {
  std::vector<double> shares;
  for (const std::string& share : split(cache.setting(slab_knob_keys[1])->text, ','))
    shares.push_back(parse_number(share));
  KnobValues values;
  for (size_t slab = 0; slab < shares.size(); ++slab) {
    for (const double factor : {0.5, 1.25, 2.0}) {
      std::vector<double> shifted = shares;
      shifted[slab] *= factor;
      values.push_back({slab_proportions(shifted)});
    }
  }
  return knob_variants(cache, {slab_knob_keys[1]}, values);
}

// Up to a half: the second tier is there to keep blocks off the heap.
std::vector<RunSpec> move_tier_boundary(const RunSpec& cache, uint64_t grain, uint64_t least) {
  const uint64_t total = cache.capacity + cache.l1_capacity;
  std::vector<RunSpec> variants;
  for (const uint64_t share : {1, 2, 4, 6, 8, 12, 16, 24, 32}) {
    variants.push_back(with_first_tier(
        cache, std::max({total / 64 * share / grain * grain, std::min(grain, total / 2), least})));
  }
  return variants;
}

}  // namespace

RunSpec with_first_tier(RunSpec cache, uint64_t bytes) {
  cache.capacity += cache.l1_capacity - bytes;
  cache.l1_capacity = bytes;
  return cache;
}

std::vector<Knob> knobs_of(const Run& cache, const SlotFitter& fitter, uint64_t grain,
                           uint64_t least_l1) {
  std::vector<Knob> knobs;
  const auto add = [&](const KnobKeys& keys, const KnobValues& values,
                       Knob::Topic topic = Knob::Topic::eviction) {
    if (cache.setting(keys.front()) == nullptr) return;
    knobs.push_back(
        {topic, [=](const RunSpec& from) { return knob_variants(from, keys, values); }});
  };
  const KnobValues slots = fitted_slot_values(fitter);
  add({"hbase.bucketcache.bucket.sizes"}, slots, Knob::Topic::slots);
  add(slab_knob_keys, slots, Knob::Topic::slots);
  if (cache.setting(slab_knob_keys[1]) != nullptr)
    knobs.push_back({Knob::Topic::slots, shift_slab_proportions});
  if (cache.l1_capacity > 0) {
    knobs.push_back({Knob::Topic::tiers, [=](const RunSpec& from) {
                       return move_tier_boundary(from, grain, least_l1);
                     }});
  }

  // A live server goes on inserting while it evicts, so the factors always leave it some room.
  add({"hbase.bucketcache.acceptfactor", "hbase.bucketcache.minfactor"},
      {{"0.95", "0.85"}, {"0.95", "0.9"}, {"0.97", "0.93"}, {"0.98", "0.95"}});
  add({"hbase.bucketcache.extrafreefactor"}, {{"0.1"}, {"0"}, {"0.05"}, {"0.25"}});
  add({"hbase.bucketcache.single.factor", "hbase.bucketcache.multi.factor",
       "hbase.bucketcache.memory.factor"},
      priority_share_values());
  add({"hbase.lru.blockcache.acceptable.factor", "hbase.lru.blockcache.min.factor"},
      {{"0.95", "0.9"}, {"0.99", "0.95"}, {"0.99", "0.97"}, {"0.99", "0.98"}});
  add({"hbase.lru.blockcache.single.percentage", "hbase.lru.blockcache.multi.percentage",
       "hbase.lru.blockcache.memory.percentage"},
      priority_share_values());
  return knobs;
}

}  // namespace bcsim
