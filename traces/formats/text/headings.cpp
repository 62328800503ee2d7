#include "traces/formats/text/headings.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "traces/formats/text/rehearsal.hpp"

namespace bcsim {
namespace {

// Whether a cell reads like a title or the name of a column of ids, and not like an id.
bool is_like_name(std::string_view cell) {
  constexpr std::array<std::string_view, 15> words = {"key",    "id",   "block", "obj",   "lba",
                                                      "lbn",    "addr", "page",  "item",  "sector",
                                                      "offset", "name", "hash",  "trace", "sep="};
  const std::string text = lower_case(cell);
  const auto is_in_text = [&](std::string_view word) { return text.find(word) != text.npos; };
  return is_in_text(" ") ||
         (text.find_first_of("0123456789/") == text.npos && std::ranges::any_of(words, is_in_text));
}

}  // namespace

// The telling cells are those that a row must fill with a number or an op.
bool is_like_row(const Fields& cells, const Columns& columns, const Verbs& verbs) {
  size_t telling = 0;
  size_t fitting = 0;
  for (const Role role :
       {Role::time, Role::op, Role::offset, Role::size, Role::length, Role::blocks, Role::repeat}) {
    const std::string_view cell = cells[columns[role].index];
    if (cell.empty()) continue;
    ++telling;
    const bool has_digit = plain_digits(cell.substr(0, 1)).has_value();
    fitting += static_cast<size_t>(has_digit || (role == Role::op && verbs.find(cell)));
  }
  return fitting > 0 && 2 * fitting >= telling;
}

void find_first_row(const Head& head, const Verbs& verbs, Layout& layout) {
  const std::vector<size_t> content = content_lines(head);
  Fields cells;
  const auto has_number = [&](size_t index) {
    return splits(cells, head.lines[index], layout.delimiter) &&
           (numbers_among(cells) > 0 || cells[0] == "*");
  };
  const auto numbered = std::ranges::find_if(content, has_number);
  // Text keys parse whatever they are, so only numbers in all later lines set a title apart.
  const auto has_number_or_repeats_title = [&](size_t index) {
    return has_number(index) || std::any_of(content.begin(), numbered, [&](size_t title) {
             return head.lines[title] == head.lines[index];
           });
  };
  const bool rows_have_numbers =
      std::all_of(numbered, content.end(), has_number_or_repeats_title) &&
      2 * std::ranges::count_if(content, has_number) >= std::ssize(content);
  Rehearsal rehearsal(layout, verbs);
  for (size_t i = 0; i < std::min(content.size(), most_title_lines); ++i) {
    const bool numeric = has_number(content[i]);
    const bool parses = rehearsal.parses(cells);
    bool is_row = is_like_row(cells, layout.columns, verbs) || is_mostly_numbers(cells) ||
                  (numeric && cells.size() == layout.usual_cells) ||
                  (parses && (numeric || !rows_have_numbers));
    if (!is_row && parses && cells.size() == 1 && layout.usual_cells == 1 &&
        !is_like_name(cells[0])) {
      is_row = layout.doubtful_first_row = true;
    }
    if (is_row) {
      layout.lines_before_rows = content[i];
      return;
    }
  }
}

}  // namespace bcsim
