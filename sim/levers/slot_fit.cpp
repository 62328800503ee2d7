#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/text.hpp"
#include "sim/gate/slots.hpp"
#include "sim/levers/lever.hpp"
#include "sim/levers/slot_fitter.hpp"
#include "sim/levers/slot_keys.hpp"

namespace bcsim::levers {
namespace {

constexpr const char* slab_sizes = "hbase.offheapcache.slab.sizes";
constexpr const char* slab_shares = "hbase.offheapcache.slab.proportions";

using Weights = std::map<uint64_t, uint64_t>;  // by the least slot that the blocks need

// A block that fits today's largest slot needs no larger one, whatever its headroom.
Weights weights_of(const Context& context, const gate::Slots& today, bool with_too_big) {
  std::vector<trials::Blocks> all = new_blocks_in(context.config, context.census);
  for (const trials::Family& family : context.census.families)
    all.insert(all.end(), family.blocks.begin(), family.blocks.end());
  Weights weights;
  for (const trials::Blocks& blocks : all) {
    const uint64_t bytes = today.stored_size(blocks);
    const uint64_t slot = gate::slot_with_headroom(bytes);
    if (bytes <= today.largest_block) {
      weights[std::min(slot, today.largest_block)] += blocks.weight;
    } else if (with_too_big) {
      weights[slot] += blocks.weight;
    }
  }
  return weights;
}

// A larger slot than today's largest also makes every bucket larger, so it is tried with and
// without.
std::set<std::vector<uint64_t>> fitted_sizes(const Context& context, bool keeps_todays) {
  const gate::Slots today(context.run);
  std::set<std::vector<uint64_t>> choices;
  for (const bool with_too_big : {false, true}) {
    const Weights weights = weights_of(context, today, with_too_big);
    for (const size_t count : {1, 2, 3, 4, 6, 8, 12, 16}) {
      std::set<uint64_t> sizes = {today.largest_block};
      for (const uint64_t size : fit_slots(weights, count)) sizes.insert(size);
      if (keeps_todays) sizes.insert(today.sizes.begin(), today.sizes.end());
      gate::Slots slots = today;
      slots.sizes.assign(sizes.begin(), sizes.end());
      slots.largest_block = slots.sizes.back();
      choices.insert(gate::with_slots_for_all(slots, today, context.census).sizes);
    }
  }
  return choices;
}

// The shares are thousandths that sum to 1. Each slab keeps a few, for tables that are idle now.
std::string proportions_of(const std::vector<double>& weights) {
  constexpr int64_t least_part = 20;
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  const auto rest = static_cast<double>(1000 - least_part * std::ssize(weights));
  std::vector<int64_t> parts;
  parts.reserve(weights.size());
  for (const double weight : weights)
    parts.push_back(least_part + std::llround(rest * ratio(weight, total)));
  *std::ranges::max_element(parts) += 1000 - std::accumulate(parts.begin(), parts.end(), 0L);
  std::vector<std::string> texts;
  texts.reserve(parts.size());
  for (const int64_t part : parts) texts.push_back(fmt::to_string(ratio(part, 1000)));
  return join(texts, ",");
}

Knob bucket_knob(const Context& context) {
  const gate::Slots today(context.run);
  const uint64_t reserve = 4 * today.largest_block * today.sizes.size();
  std::vector<Overrides> choices;
  for (const auto& sizes :
       fitted_sizes(context, ratio(reserve, context.run.capacity) < threshold::cheap_slot_reserve))
    choices.push_back({{site_key::slot_sizes, slot_list(sizes)}});
  return knob_of(choices);
}

Knob slab_knob(const Context& context) {
  const Weights weights = weights_of(context, gate::Slots(context.run), true);
  std::vector<Overrides> choices;
  for (const auto& sizes : fitted_sizes(context, false)) {
    std::vector<double> bytes(sizes.size());
    for (const auto& [size, weight] : weights) {
      const auto slab = std::ranges::lower_bound(sizes, size);
      if (slab != sizes.end())
        bytes[static_cast<size_t>(slab - sizes.begin())] += static_cast<double>(*slab * weight);
    }
    choices.push_back({{slab_sizes, slot_list(sizes)}, {slab_shares, proportions_of(bytes)}});
  }
  return knob_of(choices);
}

std::vector<ServerConfig> shift_slab_shares(const ServerConfig& from) {
  std::vector<double> shares;
  for (const std::string& share : split(run_of(from)->setting(slab_shares)->text, ','))
    shares.push_back(parse_number(share));
  std::vector<ServerConfig> variants;
  for (size_t slab = 0; slab < shares.size(); ++slab) {
    for (const double factor : {0.5, 1.25, 2.0}) {
      std::vector<double> shifted = shares;
      shifted[slab] *= factor;
      variants.push_back(with_keys(from, {{slab_shares, proportions_of(shifted)}}));
    }
  }
  return variants;
}

}  // namespace

struct SlotFit {
  static Candidates propose(const Context& context) {
    std::vector<Knob> knobs;
    if (context.run.setting(site_key::slot_sizes) != nullptr) knobs = {bucket_knob(context)};
    if (context.run.setting(slab_sizes) != nullptr) knobs = {slab_knob(context), shift_slab_shares};
    if (knobs.empty()) return {};
    return {{"Fit the slot sizes to the blocks",
             Kind::fix,
             context.config,
             {"The sizes leave room for blocks to grow by 5%. Ask again if a table's block size "
              "changes."},
             knobs}};
  }
};

template Candidates propose<SlotFit>(const Context&);

}  // namespace bcsim::levers
