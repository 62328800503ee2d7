#include "traces/block_index.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "common/error.hpp"
#include "common/prefetched.hpp"

namespace bcsim {
namespace {

constexpr size_t slots_per_group = 4;
constexpr size_t keys_per_step = 256;

BlockKey key_of(const Catalog::Block& block) { return {block.offset, block.file}; }

}  // namespace

inline BlockIndex::Probe BlockIndex::start_probe(BlockKey key) const {
  const uint64_t mixed = (key.offset + key.file * 0xd6e8feb86659fd93) * 0xa0761d6478bd642f;
  const uint64_t hash = (mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15;
  const size_t home = hash >> home_shift_ & ~(slots_per_group - 1);
  slots_.prefetch(home);
  return {home, static_cast<uint32_t>(hash) & ~id_mask_};
}

// Nearly always the key's own block if it has one, and otherwise any number. It takes no branch.
inline BlockId BlockIndex::guess(Probe probe) const {
  using Group = uint32_t __attribute__((vector_size(4 * slots_per_group)));
  Group ids;
  std::memcpy(&ids, &slots_[probe.home], sizeof(ids));
  ids ^= probe.tag;
  const Group reversed = {ids[3], ids[2], ids[1], ids[0]};
  ids = ids < reversed ? ids : reversed;
  const Group swapped = {ids[1], ids[0], ids[3], ids[2]};
  ids = ids < swapped ? ids : swapped;
  return ids[0] - 1;
}

// The key's slot, or the vacant one that it would take.
inline uint32_t& BlockIndex::slot_for(BlockKey key, Probe probe) const {
  for (size_t at = probe.home;; at = (at + 1) & (slots_.size() - 1)) {
    uint32_t& slot = slots_[at];
    const uint32_t untagged = slot ^ probe.tag;
    if (slot == 0 || (untagged <= id_mask_ && key_of(catalog_[untagged - 1]) == key)) return slot;
  }
}

void BlockIndex::assign(std::span<Access> rows, std::span<const BlockKey> keys) {
  make_room(rows.size());
  introducers_.clear();
  size_t done = 0;
  // assign_step() needs at least one known block.
  for (; done < rows.size() && blocks() == 0; ++done)
    assign_by_search(rows[done], keys[done], start_probe(keys[done]));
  run_with(instructions_, [&] {
    for (; done < rows.size(); done += keys_per_step)
      assign_step(rows.subspan(done, std::min(keys_per_step, rows.size() - done)),
                  keys.subspan(done));
  });
}

// Each loop prefetches what the next one reads.
inline void BlockIndex::assign_step(std::span<Access> rows, std::span<const BlockKey> keys) {
  std::array<Probe, keys_per_step> probes;
  std::array<const Catalog::Block*, keys_per_step> guessed;
#pragma GCC unroll 2
  for (size_t i = 0; i < rows.size(); ++i) probes[i] = start_probe(keys[i]);
  const BlockId newest = blocks() - 1;
#pragma GCC unroll 2
  for (size_t i = 0; i < rows.size(); ++i) {
    const BlockId block = rows[i].block = std::min(guess(probes[i]), newest);
    prefetch_address(guessed[i] = &catalog_[block], 0);
  }
  // The rows that need a search are listed without a branch, which would often be mispredicted.
  std::array<uint16_t, keys_per_step> unsure;
  size_t unsure_count = 0;
#pragma GCC unroll 2
  for (size_t i = 0; i < rows.size(); ++i) {
    const uint64_t differences = (guessed[i]->offset ^ keys[i].offset) |
                                 (guessed[i]->file ^ keys[i].file) |
                                 static_cast<uint8_t>(rows[i].op);
    unsure[unsure_count] = static_cast<uint16_t>(i);
    unsure_count += static_cast<size_t>(differences != 0);
  }
  for (const size_t i : std::span(unsure).first(unsure_count))
    assign_by_search(rows[i], keys[i], probes[i]);
}

inline void BlockIndex::assign_by_search(Access& row, BlockKey key, Probe probe) {
  if (!row.about_block()) [[unlikely]] {
    row.block = no_block;
    if (row.about_file()) assign_file(row, key.file);
    return;
  }
  uint32_t& slot = slot_for(key, probe);
  if (slot == 0 && row.introduces_block()) slot = probe.tag | (introduce(row, key) + 1);
  row.block = (slot & id_mask_) - 1;
}

void BlockIndex::adopt(std::span<Access> rows, std::span<const BlockKey> keys) {
  introducers_.clear();
  for (size_t i = 0; i < rows.size(); ++i) {
    if ((rows[i].flags & Access::first_use_flag) != 0) introduce(rows[i], keys[i]);
    if (rows[i].about_file()) assign_file(rows[i], keys[i].file);
  }
}

void BlockIndex::assign_file(Access& row, uint32_t file) {
  row.block = newest_in_file(file);
  if (row.is_file_event()) row.size = file;
}

BlockId BlockIndex::introduce(Access& row, BlockKey key) {
  row.flags |= Access::first_use_flag;
  introducers_.push_back(&row);
  const BlockId block = blocks();
  catalog_.blocks_.push_back(
      {key.offset, key.file, std::exchange(newest_in_file(key.file), block)});
  return block;
}

BlockId& BlockIndex::newest_in_file(uint32_t file) {
  if (file >= newest_in_file_.size()) newest_in_file_.resize(size_t{file} + 1, no_block);
  return newest_in_file_[file];
}

void BlockIndex::make_room(size_t more) {
  if (blocks() + more >= no_block) {
    fail("the trace has over {} distinct blocks; capture a sample of it", format_count(blocks()));
  }
  if (blocks() + more <= slots_.size() / 2) return;
  std::ranges::fill(slots_, 0);
  slots_.grow(std::bit_ceil(2 * (blocks() + more) + slots_per_group));
  home_shift_ = 64 - std::countr_zero(slots_.size());
  id_mask_ = static_cast<uint32_t>(slots_.size() - 1);
  std::array<Probe, keys_per_step> probes;
  for (size_t first = 0; first < blocks(); first += keys_per_step) {
    const size_t count = std::min(keys_per_step, blocks() - first);
    for (size_t i = 0; i < count; ++i) probes[i] = start_probe(key_of(catalog_[first + i]));
    for (size_t i = 0; i < count; ++i)
      slot_for(key_of(catalog_[first + i]), probes[i]) =
          probes[i].tag | static_cast<uint32_t>(first + i + 1);
  }
}

}  // namespace bcsim
