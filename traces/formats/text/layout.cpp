#include "traces/formats/text/layout.hpp"

#include <algorithm>
#include <span>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/row_parser.hpp"

namespace bcsim {
namespace {

constexpr std::string_view table_delimiters = ",;\t| ";
constexpr size_t most_title_lines = 30;

size_t numbers_among(const Fields& cells) {
  size_t count = 0;
  for (size_t i = 0; i < cells.size(); ++i) count += Decimal::parse(cells[i]) ? 1 : 0;
  return count;
}

// Indexes of the lines that are neither blank nor comments.
std::vector<size_t> content_lines(const Head& head) {
  std::vector<size_t> indexes;
  for (size_t i = 0; i < head.lines.size(); ++i) {
    const std::string& line = head.lines[i];
    if (!is_blank_row(line) && !is_comment(line)) {
      indexes.push_back(i);
    }
  }
  return indexes;
}

std::optional<Layout> find_header(const Head& head, const ColumnSpec& spec) {
  const std::vector<size_t> content = content_lines(head);
  const auto header_at = [&](size_t index, std::string_view line) {
    auto layout = layout_from_header(line, spec);
    if (layout) layout->lines_before_rows = index + 1;
    return layout;
  };
  for (const size_t index : std::span(content).first(std::min(content.size(), most_title_lines))) {
    if (auto layout = header_at(index, head.lines[index])) return layout;
  }
  // NumPy and others write the header as the last comment.
  if (content.empty() || content[0] == 0 || !is_comment(head.lines[content[0] - 1])) return {};
  auto layout = header_at(content[0] - 1, trim(head.lines[content[0] - 1]).substr(1));
  Fields first_row;
  const bool fits = layout && splits(first_row, head.lines[content[0]], layout->delimiter) &&
                    first_row.size() == layout->names.size();
  return fits ? layout : std::nullopt;
}

// Tries rows under a layout, and forgets them.
class Rehearsal {
 public:
  Rehearsal(const Layout& layout, const Table& table)
      : parser_(layout.columns, layout.names.size(), table.verbs, reading_) {}

  bool parses(const Fields& cells) {
    try {
      parser_.parse(cells);
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

 private:
  TraceNotes notes_;
  Reading reading_{{}, notes_};
  RowParser parser_;
};

// The width that most lines have under a delimiter, and how many lines that is.
std::pair<size_t, size_t> usual_width(const Head& head, char delimiter) {
  std::vector<size_t> widths;
  Fields cells;
  for (const size_t index : content_lines(head)) {
    if (splits(cells, head.lines[index], delimiter)) widths.push_back(cells.size());
  }
  std::pair<size_t, size_t> usual;
  for (const size_t width : widths) {
    const auto count = static_cast<size_t>(std::ranges::count(widths, width));
    if (count >= usual.second) usual = {width, count};
  }
  return usual;
}

std::optional<Layout> layout_by_position(const Head& head, const Table& table,
                                         const ColumnSpec& spec) {
  Layout layout;
  for (const std::string& name : split(table.positions, ',')) {
    layout.names.push_back(plain_word(name));
  }
  size_t width = 1;
  size_t most_lines = 0;
  // Decimal commas split lines as evenly as the real delimiter does, so the comma comes late.
  for (const char delimiter : std::string_view(layout.names.size() == 1 ? "\n" : "\t;|, ")) {
    const auto [usual, lines] = usual_width(head, delimiter);
    if (usual > 1 && usual >= layout.names.size() && lines > most_lines + most_lines / 2) {
      std::tie(layout.delimiter, width, most_lines) = std::tuple(delimiter, usual, lines);
    }
  }
  if (layout.names.size() == 1) layout.delimiter = Fields::whole_line;
  if (layout.names.empty()) layout.names.resize(width);
  const auto columns = spec.bind(layout.names);
  if (!columns) return std::nullopt;
  layout.columns = *columns;
  return layout;
}

// Titles and foreign headers are the leading lines that neither are rows nor look like broken ones.
size_t count_lines_before_rows(const Head& head, const Layout& layout, const Table& table) {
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
  Rehearsal rehearsal(layout, table);
  for (size_t i = 0; i < std::min(content.size(), most_title_lines); ++i) {
    const bool numeric = has_number(content[i]);
    if (numeric && cells.size() == layout.names.size()) return content[i];
    const bool could_be_row = numeric || !rows_have_numbers;
    if (could_be_row && (is_mostly_numbers(cells) || rehearsal.parses(cells))) return content[i];
  }
  return 0;
}

}  // namespace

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

std::optional<Layout> layout_from_header(std::string_view line, const ColumnSpec& spec) {
  Fields cells;
  for (const char delimiter : table_delimiters) {
    if (!splits(cells, line, delimiter)) continue;
    Layout layout = {.delimiter = delimiter, .has_header = true};
    for (size_t i = 0; i < cells.filled_size(); ++i) layout.names.push_back(plain_word(cells[i]));
    const auto columns = spec.bind(layout.names);
    if (!columns) continue;
    // A title can have the word "key" in it.
    if (delimiter == Fields::blanks && spec.is_native() &&
        columns->used().size() < layout.names.size()) {
      continue;
    }
    layout.columns = *columns;
    return layout;
  }
  return std::nullopt;
}

std::optional<Layout> find_layout(const Head& head, const Table& table, const ColumnSpec& spec) {
  if (spec.needs_header()) {
    auto layout = find_header(head, spec);
    if (layout || table.positions.empty()) return layout;
  }
  auto layout = layout_by_position(head, table, spec);
  if (layout) layout->lines_before_rows = count_lines_before_rows(head, *layout, table);
  return layout;
}

bool has_columns(const Head& head) {
  const size_t all_lines = content_lines(head).size();
  return std::ranges::any_of(table_delimiters, [&](char delimiter) {
    const auto [width, lines] = usual_width(head, delimiter);
    return width > 1 && 10 * lines >= 9 * all_lines;
  });
}

Match match_table(const Head& head, const Table& table) {
  if (!head.is_text) return Match::none;
  const auto layout = find_layout(head, table, ColumnSpec(table.columns));
  if (!layout) return Match::none;
  if (layout->has_header) return Match::certain;
  Rehearsal rehearsal(*layout, table);
  Fields cells;
  size_t rows = 0;
  size_t sound = 0;
  size_t telling = 0;
  for (const size_t index : content_lines(head)) {
    if (index < layout->lines_before_rows) continue;
    ++rows;
    if (splits(cells, head.lines[index], layout->delimiter) && rehearsal.parses(cells)) {
      ++sound;
      telling += static_cast<size_t>(table.telltale == nullptr || table.telltale(cells));
    }
  }
  // A few bad rows should get their own message, not make the format unknown.
  if (sound == 0 || 2 * sound < rows) return Match::none;
  if (10 * telling >= 9 * sound) return Match::likely;
  return layout->names.size() > 1 ? Match::conceivable : Match::none;
}

}  // namespace bcsim
