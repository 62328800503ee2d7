// Notes are rows that tell of the server, and never reach a cache. Sources and writers hand them
// on, and TraceReader takes them out. They keep their figures in the fields of sizes.
#pragma once

#include <algorithm>

#include "common/error.hpp"
#include "traces/rows.hpp"

namespace bcsim {

// A figure of a note, and the column of the native CSV that has it.
struct NoteField {
  Op op;
  std::string_view column;
  uint32_t Access::*value;
};

// A `total` also has its bytes, as its key's offset, and the observed_miss_flag if it knows its
// misses.
inline constexpr std::array<NoteField, 12> note_fields = {{
    {Op::total, "reads", &Access::size},
    {Op::total, "misses", &Access::heap_size},
    {Op::used, "scanner", &Access::size},
    {Op::used, "from", &Access::heap_size},
    {Op::used, "to", &Access::disk_size},
    {Op::memstore, "data_kib", &Access::size},
    {Op::memstore, "heap_kib", &Access::heap_size},
    {Op::memstore, "offheap_kib", &Access::disk_size},
    {Op::flush, "data_kib", &Access::size},
    {Op::flush, "heap_kib", &Access::heap_size},
    {Op::flush, "offheap_kib", &Access::disk_size},
    {Op::age, "age", &Access::size},
}};

// It is rounded up, and stops at the most that a row can hold.
constexpr uint32_t in_kib(uint64_t bytes) {
  return static_cast<uint32_t>(
      std::min<uint64_t>(bytes / kib + (bytes % kib != 0 ? 1 : 0), UINT32_MAX));
}

// A total is of one category of blocks. It also keeps a scanner's steps apart, and reads that do
// not cache. A capture stores this number.
struct ReadKind {
  static constexpr size_t count = 16;
  static constexpr uint8_t untyped_bit = 4;
  static constexpr uint8_t no_caching_bit = 8;

  static ReadKind of(const Access& row) {
    return {static_cast<uint8_t>(static_cast<uint8_t>(row.category()) |
                                 (row.untyped() ? untyped_bit : 0) |
                                 (row.caching() ? 0 : no_caching_bit))};
  }
  Category category() const { return category_of(BlockType{number}); }
  bool is_untyped() const { return (number & untyped_bit) != 0; }
  bool caches() const { return (number & no_caching_bit) == 0; }
  void put_in(Access& row) const {
    row.type = BlockType{static_cast<uint8_t>(category())};
    row.flags = caches() ? 0 : Access::no_caching_flag;
    if (is_untyped()) row.set_untyped();
  }

  uint8_t number = 0;
};

// A cached block has a header of 33 bytes and 13 of metadata around its payload.
inline constexpr uint32_t block_wrapping = 33 + 13;

inline uint32_t payload_of(uint32_t size) { return size - std::min(size, block_wrapping); }

// The bytes of a data block's payload that one scanner used.
struct UsedRange {
  static UsedRange in(const Access& row) {
    return {row.size, row.heap_size, row.disk_size, row.untyped()};
  }
  void put_in(Access& row) const {
    row.op = Op::used;
    row.size = scanner;
    row.heap_size = from;
    row.disk_size = to;
    if (is_stepped_into) row.set_untyped();
  }

  uint32_t scanner = 0;
  uint32_t from = 0;
  uint32_t to = 0;
  bool is_stepped_into = false;  // from the block before; otherwise the scanner sought its key
};

// One family's reads of one kind since the total before, sampled or not.
struct Total {
  static Total in(const Access& row, BlockKey key) {
    const bool knows_misses = (row.flags & Access::observed_miss_flag) != 0;
    return {row.size, knows_misses ? std::optional(row.heap_size) : std::nullopt, key.offset};
  }
  void put_in(Access& row, BlockKey& key) const {
    row.op = Op::total;
    row.size = reads;
    row.heap_size = misses.value_or(0);
    row.flags |= misses ? Access::observed_miss_flag : 0;
    key = {bytes, 0};
  }
  void require_possible() const {
    if (misses > reads) fail("a total has more misses than reads");
  }

  uint32_t reads = 0;
  std::optional<uint32_t> misses;
  uint64_t bytes = 0;
};

}  // namespace bcsim
