#include "traces/formats/text/words.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/block_types.hpp"
#include "traces/formats/reader_context.hpp"

namespace bcsim {
namespace {

template <class Enum, size_t count>
Enum named_among(const std::array<std::string_view, count>& names, std::string_view text,
                 std::string_view column) {
  const auto found = std::ranges::find(names, plain_word(text));
  if (found == names.end()) {
    fail("the {} {} is not one of: {}", column, quoted_value(text),
         join({names.begin(), names.end()}, ", "));
  }
  return static_cast<Enum>(found - names.begin());
}

}  // namespace

std::string plain_word(std::string_view text) {
  std::string word = lower_case(trim(text));
  std::ranges::replace(word, ' ', '_');
  std::ranges::replace(word, '-', '_');
  return word;
}

BlockType parse_block_type(std::string_view text) {
  const std::string word = plain_word(text);
  for (const auto& [name, type] : block_types) {
    if (word == lower_case(name)) return type;
  }
  fail("the type {} is not data, index, bloom, meta or one of HBase's block types",
       quoted_value(text));
}

Cause parse_cause(std::string_view text) { return named_among<Cause>(cause_names, text, "cause"); }

Priority parse_priority(std::string_view text) {
  return named_among<Priority>(priority_names, text, "priority");
}

bool untidy_flag(std::string_view text, std::string_view column) {
  const std::string word = lower_case(text);
  for (const std::string_view yes : {"true", "t", "yes", "y", "on", "hit", "1.0", "1,0"}) {
    if (word == yes) return true;
  }
  for (const std::string_view no : {"false", "f", "no", "n", "off", "miss", "0.0", "0,0"}) {
    if (word == no) return false;
  }
  fail("{} is {}, not 0, 1, true or false", column, quoted_value(text));
}

}  // namespace bcsim
