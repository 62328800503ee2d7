// Finds a table's delimiter, header and first row among the first lines of a file.
#pragma once

#include <optional>

#include "traces/formats/text/columns.hpp"
#include "traces/formats/text/table.hpp"
#include "traces/formats/verbs.hpp"

namespace bcsim {

struct Layout {
  char delimiter = ',';
  Columns columns;
  std::vector<std::string> names;  // of all cells of a row
  size_t lines_before_rows = 0;    // the header, if there is one, is the last of them
  bool has_header = false;
  bool doubtful_first_row = false;  // it could have been a heading
  size_t usual_cells = 0;
  size_t fewest_cells = 0;
  bool takes_more_cells = false;  // than there are names
};

// Fields::split(), but false instead of any error.
bool splits(Fields& cells, std::string_view line, char delimiter);
bool is_blank_row(std::string_view line);
bool is_comment(std::string_view line);
// Indexes of the lines that are neither blank nor comments.
std::vector<size_t> content_lines(const Head& head);
size_t numbers_among(const Fields& cells);
// Whether most of the filled cells are numbers, as in no title or header.
bool is_mostly_numbers(const Fields& cells);

// The layout that this line would set as a header.
std::optional<Layout> layout_from_header(std::string_view line, const Table& table,
                                         const ColumnSpec& spec);
std::optional<Layout> find_layout(const Head& head, const Table& table, const ColumnSpec& spec);

// Whether nearly all lines split into the same number of cells, and more than one.
bool has_columns(const Head& head);

}  // namespace bcsim
