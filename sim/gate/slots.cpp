#include "sim/gate/slots.hpp"

#include <algorithm>

#include "policies/hbase/slot_sizes.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::gate {
namespace {

using trials::Blocks;
using BlockMix = std::vector<Blocks>;

// A family must suit the blocks that the trace shows. Where it shows none of the family's
// BLOCKSIZE, it must also suit one that just fills that size, and one that overshoots it.
std::vector<BlockMix> mixes_of(const trials::Family& family) {
  std::vector<BlockMix> mixes = {family.blocks};
  if (!family.block_size || !family.rows.has(Switch::block_cache)) return mixes;
  const uint32_t stated = *family.block_size;
  const auto is_full_size = [&](const Blocks& blocks) {
    return blocks.size >= stated && blocks.size <= stated * threshold::slot_growth;
  };
  if (std::ranges::any_of(family.blocks, is_full_size)) return mixes;
  for (const auto size : {static_cast<uint32_t>(stated + threshold::block_overshoot / 2),
                          static_cast<uint32_t>(stated * threshold::block_growth)})
    mixes.push_back({{size, size, 1}});
  return mixes;
}

// A cache on the heap wastes nothing, so a move off it is held to HBase's default slots.
uint64_t room_today(const Blocks& blocks, const Slots& today) {
  const uint64_t bytes = today.stored_size(blocks);
  if (!today.sizes.empty()) return today.room_for(bytes).value();
  const auto slot = std::ranges::lower_bound(default_bucket_sizes, bytes);
  return slot == default_bucket_sizes.end() ? slot_with_headroom(bytes) : *slot;
}

// The blocks that most need a slot of their own, or null if the slots suit the mix.
const Blocks* worst_served(const BlockMix& mix, const Slots& slots, const Slots& today) {
  const Blocks* worst = nullptr;
  double most_extra = 0;
  double before = 0;
  double after = 0;
  for (const Blocks& blocks : mix) {
    if (!today.room_for(today.stored_size(blocks))) continue;
    const std::optional<uint64_t> room = slots.room_for(slots.stored_size(blocks));
    if (!room) return &blocks;
    // Blocks that are no longer cached compressed grow through no fault of the slots.
    const uint64_t had = std::max(room_today(blocks, today), slots.stored_size(blocks));
    const double extra =
        static_cast<double>(blocks.count) * (static_cast<double>(*room) - static_cast<double>(had));
    before += static_cast<double>(blocks.count * had);
    after += static_cast<double>(blocks.count * *room);
    if (extra > most_extra) std::tie(worst, most_extra) = std::pair(&blocks, extra);
  }
  return after > threshold::slot_growth * before ? worst : nullptr;
}

}  // namespace

Slots::Slots(const Run& run) : is_compressed(run.caches_compressed()) {
  for (const SlotClass& slots : run.empty_state.tiers.back().classes) add(slots.slot_size);
  for (const char* const key : {"hbase.lru.max.block.size", "hbase.tinylfu.max.block.size"}) {
    if (sizes.empty() && run.setting(key) != nullptr)
      largest_block = parse_bytes(run.setting(key)->text);
  }
}

std::optional<uint64_t> Slots::room_for(uint64_t bytes) const {
  if (bytes > largest_block) return std::nullopt;
  return sizes.empty() ? bytes : *std::ranges::lower_bound(sizes, bytes);
}

void Slots::add(uint64_t size) {
  const auto place = std::ranges::lower_bound(sizes, size);
  if (place == sizes.end() || *place != size) sizes.insert(place, size);
  largest_block = sizes.back();
}

uint64_t slot_with_headroom(uint64_t bytes) {
  constexpr uint64_t persistence_stamp = 8;  // a persistent cache adds so many bytes to each block
  const auto grown = static_cast<uint64_t>(static_cast<double>(bytes) * threshold::block_growth);
  return rounded_up(grown + persistence_stamp, 256);
}

Slots with_slots_for_all(Slots slots, const Slots& today, const trials::Census& census) {
  if (!today.sizes.empty() && slots.largest_block < today.largest_block)
    slots.add(today.largest_block);
  for (const trials::Family& family : census.families) {
    for (const BlockMix& mix : mixes_of(family)) {
      while (const Blocks* const worst = worst_served(mix, slots, today)) {
        const uint64_t bytes = slots.stored_size(*worst);
        const uint64_t had = std::max(room_today(*worst, today), rounded_up(bytes, 256));
        const uint64_t size = std::min(slot_with_headroom(bytes), had);
        if (std::ranges::binary_search(slots.sizes, size)) break;
        slots.add(size);
      }
    }
  }
  return slots;
}

// A site file also reaches tables that this trace never saw, and any block that fits today may be
// theirs. So the limit may fall only with a move off the heap, whose steps say so.
Objection leaves_blocks_without_slots(const Transition& transition, const trials::Census& census) {
  if (!transition.has_start() || !transition.after.is_hbases()) return std::nullopt;
  const Slots today(*transition.before.run);
  const Slots slots(*transition.after.run);
  const auto text = [](uint64_t bytes) { return format_bytes(static_cast<double>(bytes)); };
  if (slots.sizes.empty() == today.sizes.empty() && slots.largest_block < today.largest_block) {
    return fmt::format("blocks above {} could no longer be cached, and today they can",
                       text(slots.largest_block));
  }
  if (slots.sizes == today.sizes && slots.is_compressed == today.is_compressed) return std::nullopt;
  for (const trials::Family& family : census.families) {
    for (const BlockMix& mix : mixes_of(family)) {
      const Blocks* const worst = worst_served(mix, slots, today);
      if (worst == nullptr) continue;
      const uint64_t bytes = slots.stored_size(*worst);
      const std::optional<uint64_t> room = slots.room_for(bytes);
      return fmt::format("the {} blocks of {} would {}", text(bytes),
                         family.name.table.empty() ? "the trace" : family.name.text(),
                         room ? "take slots of " + text(*room) : "be too big to cache");
    }
  }
  return std::nullopt;
}

Objection makes_blocks_too_big(const Transition& transition, const trials::Census& census) {
  if (!transition.after.is_hbases()) return std::nullopt;
  const Slots slots(*transition.after.run);
  for (const auto& [name, attributes] : transition.change.families) {
    const trials::Family* const family = census.find(name);
    if (family == nullptr || !attributes.contains(block_size_attribute)) continue;
    const uint32_t size = transition.after.config.block_size(name);
    if (size < transition.before.config.block_size(name)) continue;
    for (const Blocks& blocks : family->blocks_at(size)) {
      if (slots.room_for(slots.stored_size(blocks))) continue;
      return fmt::format("the new blocks of {} would be too big to cache, at {}", name.text(),
                         format_bytes(static_cast<double>(slots.stored_size(blocks))));
    }
  }
  return std::nullopt;
}

}  // namespace bcsim::gate
