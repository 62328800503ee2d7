#pragma once

#include <array>
#include <string_view>

#include "traces/access.hpp"

namespace bcsim {

struct NamedBlockType {
  std::string_view name;
  BlockType type;
};

// HBase's own names.
inline constexpr std::array<NamedBlockType, 14> block_types = {{
    {"DATA", BlockType::data},
    {"LEAF_INDEX", BlockType::leaf_index},
    {"BLOOM_CHUNK", BlockType::bloom_chunk},
    {"ENCODED_DATA", BlockType::encoded_data},
    {"INTERMEDIATE_INDEX", BlockType::intermediate_index},
    {"ROOT_INDEX", BlockType::root_index},
    {"INDEX", BlockType::index},
    {"BLOOM", BlockType::bloom},
    {"META", BlockType::meta},
    {"INDEX_V1", BlockType::index_v1},
    {"GENERAL_BLOOM_META", BlockType::general_bloom_meta},
    {"DELETE_FAMILY_BLOOM_META", BlockType::delete_family_bloom_meta},
    {"FILE_INFO", BlockType::file_info},
    {"TRAILER", BlockType::trailer},
}};

// Empty for a value that is no block type.
constexpr std::string_view name_of(BlockType type) {
  for (const NamedBlockType& known : block_types) {
    if (known.type == type) return known.name;
  }
  return {};
}

// Whether each field of a row from a binary file has a value that a RowSource may give.
inline bool is_known_kind(const Access& row) {
  return static_cast<size_t>(row.op) < op_names.size() && !name_of(row.type).empty() &&
         row.flags < Access::first_use_flag &&
         static_cast<size_t>(row.cause()) < cause_names.size() &&
         static_cast<size_t>(row.priority()) < priority_names.size();
}

}  // namespace bcsim
