#include "traces/formats/text/table.hpp"

#include "common/error.hpp"
#include "traces/formats/text/table_source.hpp"

namespace bcsim {
namespace {

std::unique_ptr<RowSource> open_table(const Table& table, Input input, const Head& head,
                                      Reading& reading) {
  if (!head.is_text) fail("{}: this is not a text file; leave out --format", input.name());
  const std::string& chosen = reading.options().columns;
  ColumnSpec spec =
      at_place("--columns", [&] { return ColumnSpec(chosen.empty() ? table.columns : chosen); });
  const auto layout = at_place(input.name(), [&] { return find_layout(head, table, spec); });
  if (!layout && spec.is_native() && chosen.empty()) {
    fail("{}: no header has the column 'key', or 'file' and 'offset'; add one, or pass --columns",
         input.name());
  }
  if (!layout) {
    fail("{}: the file does not have the columns '{}'; check --format and --columns", input.name(),
         chosen.empty() ? table.columns : chosen);
  }
  if (layout->delimiter == Fields::whole_line && has_columns(head)) {
    reading.warn(fmt::format(
        "the lines have several columns, but --format {} takes each whole line as one id; to "
        "choose a column, pass --columns as in key=2",
        table.name));
  }
  return std::make_unique<TableSource>(std::move(input), reading, table, std::move(spec), *layout);
}

}  // namespace

Format format_of(const Table& table) {
  return {table.name, table.summary,
          [&table](const Head& head) { return match_table(head, table); },
          [&table](Input input, const Head& head, Reading& reading) {
            return open_table(table, std::move(input), head, reading);
          }};
}

const Table& native_table() {
  static constexpr Table table = {
      .name = "csv",
      .summary = "bcsim's native CSV, or any CSV with --columns",
      .verbs =
          "read=read||r|get|gets insert=insert evict=evict|delete evict_file=evict_file "
          "restart=restart resident=resident write=write|w|set|put"};
  return table;
}

}  // namespace bcsim
