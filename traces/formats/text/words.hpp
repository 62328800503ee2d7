// Words in the cells of a trace, in any case. Each parser throws InputError.
#pragma once

#include <string>
#include <string_view>

#include "traces/access.hpp"

namespace bcsim {

// Lower case, with underscores for spaces and hyphens: "In-Memory" is "in_memory".
std::string plain_word(std::string_view text);

BlockType parse_block_type(std::string_view text);
Cause parse_cause(std::string_view text);
Priority parse_priority(std::string_view text);

bool untidy_flag(std::string_view text, std::string_view column);
inline bool parse_cell_flag(std::string_view text, std::string_view column) {
  if (text.size() == 1 && (text[0] | 1) == '1') return text[0] == '1';
  return untidy_flag(text, column);
}

}  // namespace bcsim
