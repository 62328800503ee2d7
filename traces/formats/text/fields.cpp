#include "traces/formats/text/fields.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {
namespace {

// Returns how many bytes of padding start (or end) `text`: a space, a tab or a no-break space.
size_t padding_at(std::string_view text, bool at_end, char delimiter) {
  if (text.empty()) return 0;
  const char letter = at_end ? text.back() : text.front();
  if (letter == ' ' || (letter == '\t' && delimiter != '\t')) return 1;
  constexpr std::string_view no_break_space = "\xc2\xa0";
  return (at_end ? text.ends_with(no_break_space) : text.starts_with(no_break_space)) ? 2 : 0;
}

void skip_padding(std::string_view& text, char delimiter) {
  while (const size_t bytes = padding_at(text, false, delimiter)) text.remove_prefix(bytes);
}

}  // namespace

bool Fields::split(std::string_view line, char delimiter) {
  cells_.clear();
  if (line.find('\0') != std::string_view::npos) fail("the line holds NUL bytes, so it is damaged");
  text_ = as_utf8(line);
  was_recoded_ = text_.size() != line.size();
  const auto ends_cell = [&](char letter) {
    return letter == delimiter || (letter == '\t' && delimiter == blanks);
  };
  for (std::string_view rest = text_;; rest.remove_prefix(1)) {
    skip_padding(rest, delimiter);
    if (rest.empty() && delimiter == blanks) return true;
    std::string_view cell;
    if (rest.starts_with('"')) {
      // Doubled quotes shrink in place.
      char* const start = text_.data() + (rest.data() - text_.data());
      char* end = start;
      for (rest.remove_prefix(1); !rest.starts_with('"') || rest.starts_with("\"\"");) {
        if (rest.empty()) return false;
        *end++ = rest.front();
        rest.remove_prefix(rest.front() == '"' ? 2 : 1);
      }
      cell = {start, end};
      rest.remove_prefix(1);
      if (delimiter != blanks) skip_padding(rest, delimiter);
      if (!rest.empty() && !ends_cell(rest.front())) fail("text follows a closing quote");
    } else {
      cell = {rest.begin(), std::ranges::find_if(rest, ends_cell)};
      rest.remove_prefix(cell.size());
      while (const size_t bytes = padding_at(cell, true, delimiter)) cell.remove_suffix(bytes);
    }
    if (size() == most_cells) fail("the line has more than {} cells", most_cells);
    cells_.push_back(cell);
    if (rest.empty()) return true;
  }
}

size_t Fields::filled_size() const {
  size_t count = size();
  while (count > 0 && cells_[count - 1].empty()) --count;
  return count;
}

}  // namespace bcsim
