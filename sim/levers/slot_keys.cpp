#include "sim/levers/slot_keys.hpp"

#include <fmt/format.h>

#include "sim/gate/slots.hpp"
#include "sim/levers/slot_fitter.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::levers {

std::string slot_list(const std::vector<uint64_t>& sizes) {
  return fmt::format("{}", fmt::join(sizes, ","));
}

Overrides slots_for_all(const Run& cache, const Run& today, const trials::Census& census) {
  if (cache.setting(site_key::slot_sizes) == nullptr) return {};
  const gate::Slots slots(cache);
  const gate::Slots enough = gate::with_slots_for_all(slots, gate::Slots(today), census);
  if (enough.sizes == slots.sizes) return {};
  return {{site_key::slot_sizes, slot_list(enough.sizes)}};
}

std::vector<trials::Blocks> new_blocks_in(const ServerConfig& config,
                                          const trials::Census& census) {
  std::vector<trials::Blocks> all;
  for (const trials::Family& family : census.families) {
    const uint32_t size = config.block_size(family.name);
    if (size == family.known_block_size()) continue;
    std::ranges::copy(family.blocks_at(size), std::back_inserter(all));
  }
  return all;
}

// Each slot size holds a bucket even when it is unused, so one is added only while it clearly pays.
Overrides slots_for_new_blocks(const ServerConfig& config, const trials::Census& census) {
  const Expected<Run> run = run_of(config);
  if (!run || run->setting(site_key::slot_sizes) == nullptr) return {};
  const gate::Slots today(*run);
  const std::vector<trials::Blocks> blocks = new_blocks_in(config, census);
  std::map<uint64_t, uint64_t> weights;
  for (const trials::Blocks& some : blocks)
    weights[gate::slot_with_headroom(today.stored_size(some))] += some.weight;
  const auto room_in = [&](const gate::Slots& slots) {
    double room = 0;
    for (const trials::Blocks& some : blocks) {
      room += static_cast<double>(some.weight) *
              static_cast<double>(slots.room_for(slots.stored_size(some)).value_or(UINT32_MAX));
    }
    return room;
  };
  gate::Slots best = today;
  for (size_t count = 1; count <= threshold::most_slots_for_new_blocks && !blocks.empty();
       ++count) {
    gate::Slots slots = today;
    for (const uint64_t size : fit_slots(weights, count)) slots.add(size);
    if (threshold::clearly_better * room_in(slots) < room_in(best)) best = slots;
  }
  if (best.sizes == today.sizes) return {};
  return {{site_key::slot_sizes, slot_list(best.sizes)}};
}

}  // namespace bcsim::levers
