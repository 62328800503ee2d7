#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "traces/formats/format.hpp"
#include "traces/formats/text/columns.hpp"
#include "traces/formats/text/fields.hpp"

namespace bcsim {

// The start of a file as a table would read it, for telling whether that reading is right.
struct TableSample {
  using Row = std::vector<std::string>;

  // Whether nine in ten of the rows pass.
  template <class Test>
  bool mostly(Test test) const {
    return 10 * static_cast<size_t>(std::count_if(rows.begin(), rows.end(), test)) >=
           9 * rows.size();
  }
  // The same for each row with the one before it. There must be two.
  template <class Test>
  bool mostly_in_turn(Test test) const {
    size_t passed = 0;
    for (size_t i = 1; i < rows.size(); ++i) passed += test(rows[i - 1], rows[i]) ? 1 : 0;
    return rows.size() > 1 && 10 * passed >= 9 * (rows.size() - 1);
  }

  std::vector<std::string> header;  // empty if there is none
  char delimiter;
  bool has_other_header = false;  // a heading with a cell for each column, in names of its own
  std::vector<Row> rows;          // those that parse
  size_t bad_rows = 0;
};

// A text format that differs from the others only in its columns, units and words.
struct Table {
  // With --columns, which amends a table's own. Throws InputError.
  ColumnSpec spec(std::string_view chosen) const;

  std::string_view name;
  std::string_view summary;
  // The names of a file's columns where it has no header; empty if it must have one. Of several
  // lists, set apart by spaces, the last that the rows are wide enough for applies.
  std::string_view positions;
  std::string_view columns;  // as for --columns; empty for the native ones
  std::string_view verbs;    // as for --ops
  std::string_view writes = "ignore";
  std::string_view assumption;
  std::string_view usual_flags;  // as in Format
  bool ragged = false;           // a row may have any number of cells after the last that is needed
  bool is_alias = false;
  // Where parsing says too little, how well the content fits. A header that passes is certain.
  Match (*telltale)(const TableSample& sample) = nullptr;
};

Format format_of(const Table& table);

// The native CSV, which --columns turns into any CSV.
const Table& native_table();
// With the native one, in the order in which they are tried.
std::vector<const Table*> all_tables();

}  // namespace bcsim
