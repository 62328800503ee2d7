#include "traces/formats/text/table.hpp"

#include "common/error.hpp"
#include "traces/formats/text/table_match.hpp"
#include "traces/formats/text/table_source.hpp"

namespace bcsim {
namespace {

std::unique_ptr<RowSource> open_table(const Table& table, Input input, const Head& head,
                                      ReaderContext& context) {
  if (!head.is_text) fail("{}: this is not a text file; leave out --format", input.name());
  const std::string& chosen = context.options().columns;
  ColumnSpec spec = at_place("--columns", [&] { return table.spec(chosen); });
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
    context.warn(fmt::format(
        "the lines have several columns, but --format {} takes each whole line as one id; to "
        "choose a column, pass --columns as in key=2",
        table.name));
  }
  if (!chosen.empty() && !table.columns.empty()) {
    context.assume(fmt::format("{} overrides what the format {} says of those columns",
                               quoted_option("--columns", chosen), table.name));
  }
  if (!context.options().ops.empty() && !layout->columns[Role::op]) {
    context.warn("--ops has no effect, as no column holds the op; name one, as in --columns op=2");
  }
  return std::make_unique<TableSource>(std::move(input), head, context, table, std::move(spec),
                                       *layout);
}

}  // namespace

ColumnSpec Table::spec(std::string_view chosen) const {
  ColumnSpec spec(columns.empty() ? chosen : columns);
  if (!columns.empty()) spec.amend(chosen);
  return spec;
}

Format format_of(const Table& table) {
  return {table.name,
          table.summary,
          [&table](const Head& head) { return match_table(head, table); },
          [&table](Input input, const Head& head, ReaderContext& context) {
            return open_table(table, std::move(input), head, context);
          },
          Format::with_ops | Format::with_columns,
          table.is_alias,
          table.positions};
}

}  // namespace bcsim
