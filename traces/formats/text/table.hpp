#pragma once

#include <string_view>

#include "traces/formats/format.hpp"
#include "traces/formats/text/fields.hpp"

namespace bcsim {

// A text format that differs from the others only in its columns, units and words.
struct Table {
  std::string_view name;
  std::string_view summary;
  // The names of a file's columns where it has no header; empty if it must have one.
  std::string_view positions;
  std::string_view columns;  // as for --columns; empty for the native ones
  std::string_view verbs;    // as for Verbs
  std::string_view writes = "ignore";
  std::string_view assumption;
  // For a file without a header whose shape says too little: does this row give the format away?
  bool (*telltale)(const Fields& row) = nullptr;
};

Format format_of(const Table& table);

// The native CSV, which --columns turns into any CSV.
const Table& native_table();
// The others, in the order in which they are tried.
const std::vector<Table>& public_tables();

}  // namespace bcsim
