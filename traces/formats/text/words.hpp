// Words in the cells of a trace, in any case. Each parser throws InputError.
#pragma once

#include <string>
#include <string_view>
#include <vector>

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

// What a format's op column can say. All before `write` are the values of Op.
enum class Verb : uint8_t {
  read,
  insert,
  evict,
  evict_file,
  restart,
  resident,
  written,
  create,
  open,
  prefetched,
  close,
  write,
  nothing,
};
static_assert(static_cast<size_t>(Verb::write) == op_names.size());

class Verbs {
 public:
  // `spec` is like "read=r|get* write=w nothing=": a star ends a prefix, and a word may be empty.
  explicit Verbs(std::string_view spec);

  Verb parse(std::string_view text) const;

 private:
  struct Word {
    std::string text;
    Verb verb;
  };

  std::vector<Word> words_;
};

}  // namespace bcsim
