#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "traces/formats/text/grid.hpp"
#include "traces/io/little_endian.hpp"

namespace bcsim {

// Remembers what recent cells of up to 8 * `words` bytes meant. A trace repeats a few words and
// names without end, and this finds them without a branch that depends on their length.
template <class Value, size_t words, int slot_bits>
class CellMemo {
 public:
  // `cell` must come from a CellGrid. `look_up(cell)` is asked for what is not remembered.
  template <class LookUp>
  [[gnu::always_inline]] Value get(std::string_view cell, LookUp&& look_up) {
    if (cell.size() > sizeof(Text)) return look_up(cell);
    const char* const mask = masks.data() + sizeof(Text) - cell.size();
    Text text;
    uint64_t hash = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < words; ++i) {
      text[i] = load<uint64_t>(cell.data() + 8 * i) & load<uint64_t>(mask + 8 * i);
      hash = (hash + text[i]) * 0x9e3779b97f4a7c15;
    }
    Slot& slot = slots_[hash >> (64 - slot_bits)];
    uint64_t difference = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < words; ++i) difference |= slot.text[i] ^ text[i];
    if (difference != 0) [[unlikely]] {
      slot = {text, look_up(cell)};
    }
    return slot.value;
  }

 private:
  // Padded with zeros. No cell has a zero byte, so none looks like a vacant slot.
  using Text = std::array<uint64_t, words>;
  static_assert(sizeof(Text) <= CellGrid::loadable);

  struct Slot {
    Text text = {0x100};
    Value value = {};
  };

  static constexpr auto masks = [] {
    std::array<char, 2 * sizeof(Text)> bytes = {};
    for (size_t i = 0; i < sizeof(Text); ++i) bytes[i] = '\xff';
    return bytes;
  }();

  std::vector<Slot> slots_ = std::vector<Slot>(size_t{1} << slot_bits);
};

}  // namespace bcsim
