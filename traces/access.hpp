// Public API: one row of a trace.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string_view>

#include "common/units.hpp"

namespace bcsim {

// Dense: blocks are numbered from 0 in order of first appearance.
using BlockId = uint32_t;
inline constexpr BlockId no_block = std::numeric_limits<BlockId>::max();

// Dense; 0 is "no tenant".
using TenantId = uint16_t;

inline constexpr Nanos no_time = std::numeric_limits<Nanos>::min();

enum class Op : uint8_t { read, insert, evict, evict_file, restart };
inline constexpr std::array<std::string_view, 5> op_names = {"read", "insert", "evict",
                                                             "evict_file", "restart"};

enum class Category : uint8_t { data, index, bloom, meta };
inline constexpr std::array<std::string_view, 4> category_names = {"data", "index", "bloom",
                                                                   "meta"};

// HBase's block types. The low two bits are the Category; `index` and `bloom` are for traces that
// know no more than that.
enum class BlockType : uint8_t {
  data = 0,
  encoded_data = 4,
  index = 1,
  leaf_index = 5,
  intermediate_index = 9,
  root_index = 13,
  index_v1 = 17,
  bloom = 2,
  bloom_chunk = 6,
  general_bloom_meta = 10,
  delete_family_bloom_meta = 14,
  meta = 3,
  file_info = 7,
  trailer = 11,
};

constexpr Category category_of(BlockType type) {
  return static_cast<Category>(static_cast<uint8_t>(type) & 3);
}

struct Access {
  enum Flag : uint8_t {
    in_memory_flag = 1,
    no_caching_flag = 2,    // look up, but do not insert on a miss
    observed_hit_flag = 4,  // what the real cache answered, where the trace says
    observed_miss_flag = 8,
    first_use_flag = 16,  // no earlier row read or inserted this block; set by TraceReader
  };

  bool in_memory() const { return (flags & in_memory_flag) != 0; }
  bool caching() const { return (flags & no_caching_flag) == 0; }
  Category category() const { return category_of(type); }

  // For `evict_file`, the file's newest block. no_block where the row concerns no known block.
  BlockId block = no_block;
  uint32_t size = 0;  // serialized bytes
  TenantId tenant = 0;
  BlockType type = BlockType::data;
  uint8_t flags = 0;
  uint32_t heap_size = 0;
  uint32_t disk_size = 0;
  Op op = Op::read;
  // From a RowSource: as in the file, or no_time. From TraceReader: since the first row, never
  // decreasing.
  Nanos time = no_time;
};
static_assert(sizeof(Access) == 32);

}  // namespace bcsim
