#include "traces/formats/text/layout.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/headings.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {
namespace {

constexpr std::string_view table_delimiters = ",;\t| ";

// Only the user or a format's description can say that the end of a row does not matter.
void set_row_widths(Layout& layout, const Table& table, const ColumnSpec& spec) {
  const bool described = table.columns.empty() && !spec.is_native();
  layout.fewest_cells =
      table.ragged || described ? layout.columns.fewest_cells() : layout.names.size();
  layout.takes_more_cells = table.ragged || (described && !layout.has_header);
}

// NumPy and others write the header as the last comment, libCacheSim always with commas.
std::optional<Layout> header_in_comment(std::string_view comment, std::string_view first_row,
                                        const Table& table, const ColumnSpec& spec) {
  auto layout = layout_from_header(comment.substr(comment.find_first_not_of('#')), table, spec);
  if (!layout) return std::nullopt;
  Fields cells;
  for (const char delimiter : layout->delimiter + std::string(table_delimiters)) {
    const bool fits = splits(cells, first_row, delimiter) &&
                      (table.ragged ? cells.size() >= layout->fewest_cells
                                    : cells.filled_size() <= layout->names.size() &&
                                          cells.size() >= layout->names.size());
    if (!fits) continue;
    layout->delimiter = delimiter;
    return layout;
  }
  return std::nullopt;
}

std::optional<Layout> find_header(const Head& head, const Table& table, const ColumnSpec& spec) {
  const std::vector<size_t> content = content_lines(head);
  for (const size_t index : std::span(content).first(std::min(content.size(), most_title_lines))) {
    if (auto layout = layout_from_header(head.lines[index], table, spec)) {
      layout->lines_before_rows = index + 1;
      return layout;
    }
  }
  if (content.empty()) return std::nullopt;
  size_t above = content[0];
  while (above > 0 && is_blank_row(head.lines[above - 1])) --above;
  if (above == 0) return std::nullopt;
  // The space gives a comment of nothing but marks something to start at.
  auto layout = header_in_comment(std::string(trim(head.lines[above - 1])) + " ",
                                  head.lines[content[0]], table, spec);
  if (layout) layout->lines_before_rows = above;
  return layout;
}

struct Widths {
  size_t usual = 1;
  size_t lines = 0;  // that have the usual width
  size_t widest = 1;
};

// This considers the lines that have `at_least` cells under a delimiter.
Widths widths_of(const Head& head, char delimiter, size_t at_least) {
  std::map<size_t, size_t> counts;
  Fields cells;
  for (const size_t index : content_lines(head)) {
    if (splits(cells, head.lines[index], delimiter) && cells.size() >= at_least)
      ++counts[cells.size()];
  }
  Widths widths;
  for (const auto& [width, lines] : counts) {
    if (lines >= widths.lines) widths = {width, lines};
    widths.widest = width;
  }
  return widths;
}

std::vector<std::string> names_by_position(const Table& table, size_t width) {
  std::vector<std::string> names;
  for (const std::string& list : split(table.positions, ' ')) {
    const std::vector<std::string> listed = split(list, ',');
    if (!names.empty() && listed.size() > width) break;
    names.clear();
    for (const std::string& name : listed) names.push_back(plain_word(name));
  }
  return names;
}

std::optional<Layout> layout_by_position(const Head& head, const Table& table,
                                         const ColumnSpec& spec) {
  Layout layout;
  Widths widths;
  const size_t named = names_by_position(table, 0).size();
  // Decimal commas split lines as evenly as the real delimiter does, so the comma comes late.
  for (const char delimiter : std::string_view(named == 1 ? "" : "\t;|, ")) {
    const Widths found = widths_of(head, delimiter, named);
    if (found.usual > 1 && found.lines > widths.lines + widths.lines / 2) {
      layout.delimiter = delimiter;
      widths = found;
    }
  }
  if (named == 1) layout.delimiter = Fields::whole_line;
  layout.usual_cells = widths.usual;
  layout.names = names_by_position(table, widths.usual);
  if (named == 0 || table.ragged) {
    const size_t optional = std::min(spec.last_optional_number(), Fields::most_cells);
    layout.names.resize(std::max({layout.names.size(), widths.widest, optional}));
  }
  const auto columns = spec.bind(layout.names);
  if (!columns) return std::nullopt;
  layout.columns = *columns;
  set_row_widths(layout, table, spec);
  return layout;
}

}  // namespace

std::vector<size_t> content_lines(const Head& head) {
  std::vector<size_t> indexes;
  for (size_t i = 0; i < head.lines.size(); ++i) {
    if (!is_blank_row(head.lines[i]) && !is_comment(head.lines[i])) indexes.push_back(i);
  }
  return indexes;
}

size_t numbers_among(const Fields& cells) {
  size_t count = 0;
  for (size_t i = 0; i < cells.size(); ++i) count += Decimal::parse(cells[i]) ? 1 : 0;
  return count;
}

bool splits(Fields& cells, std::string_view line, char delimiter) {
  try {
    return cells.split(line, delimiter);
  } catch (const InputError&) {
    return false;
  }
}

bool is_blank_row(std::string_view line) {
  return line.find_first_not_of(table_delimiters) == std::string_view::npos;
}

bool is_comment(std::string_view line) {
  line = trim(line);
  if (!line.starts_with('#')) return false;
  // A spreadsheet's error in a row's first cell must not hide the row.
  constexpr std::array<std::string_view, 6> errors = {"#N/A",  "#DIV/0!", "#VALUE!",
                                                      "#REF!", "#NUM!",   "#NAME?"};
  return std::ranges::none_of(errors, [&](auto error) { return line.starts_with(error); });
}

bool is_mostly_numbers(const Fields& cells) {
  return 2 * numbers_among(cells) > cells.filled_size();
}

std::optional<Layout> layout_from_header(std::string_view line, const Table& table,
                                         const ColumnSpec& spec) {
  Fields cells;
  for (const char delimiter : table_delimiters) {
    if (!splits(cells, line, delimiter)) continue;
    Layout layout = {.delimiter = delimiter, .has_header = true};
    for (size_t i = 0; i < cells.filled_size(); ++i) {
      // A spreadsheet keeps a comment's mark as part of the first name.
      layout.names.push_back(plain_word(cells[i].substr(cells[i].starts_with("# ") ? 2 : 0)));
    }
    const auto columns = spec.bind(layout.names);
    if (!columns) continue;
    // A title can have the word "key" in it.
    if (delimiter == Fields::blanks && spec.is_native() &&
        columns->used().size() < layout.names.size()) {
      continue;
    }
    // So can a row.
    if (columns->used().size() == 1 && 2 * numbers_among(cells) >= cells.filled_size()) continue;
    layout.columns = *columns;
    layout.usual_cells = layout.names.size();
    set_row_widths(layout, table, spec);
    return layout;
  }
  return std::nullopt;
}

std::optional<Layout> find_layout(const Head& head, const Table& table, const ColumnSpec& spec) {
  // Where a table numbers its columns, a name in an amendment is one of its positions.
  if (spec.needs_header() && table.spec("").needs_header()) {
    auto layout = find_header(head, table, spec);
    if (layout || table.positions.empty()) return layout;
  }
  auto layout = layout_by_position(head, table, spec);
  if (layout) find_first_row(head, Verbs(table.verbs, head.options.ops), *layout);
  return layout;
}

bool has_columns(const Head& head) {
  const size_t all_lines = content_lines(head).size();
  return std::ranges::any_of(table_delimiters, [&](char delimiter) {
    const Widths widths = widths_of(head, delimiter, 1);
    return widths.usual > 1 && 10 * widths.lines >= 9 * all_lines;
  });
}

}  // namespace bcsim
