#include "traces/formats/text/table.hpp"

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/numbers.hpp"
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

namespace {

// A file without a header needs its columns by number.
std::string layout_flags_of(const Table& table) {
  const std::vector<std::string> names =
      split(table.positions.substr(0, table.positions.find(' ')), ',');
  std::vector<std::string> roles;
  for (const std::string& role : split(table.columns, ',')) {
    const size_t start = role.find('=') + 1;
    const size_t unit = std::min(role.find(':'), role.size());
    std::vector<std::string> numbers;
    for (const std::string& part : split(role.substr(start, unit - start), '+')) {
      const auto name = std::ranges::find(names, part.substr(0, part.find_first_of("|?")));
      if (name != names.end()) numbers.push_back(std::to_string(name - names.begin() + 1));
      if (plain_digits(part)) numbers.push_back(part);
    }
    if (!numbers.empty())
      roles.push_back(role.substr(0, start) + join(numbers, "+") + role.substr(unit));
  }
  return fmt::format("--columns {}{}{}", join(roles, ","), table.verbs.empty() ? "" : " --ops ",
                     table.verbs);
}

}  // namespace

Format format_of(const Table& table) {
  return {table.name,
          table.summary,
          [&table](const Head& head) { return match_table(head, table); },
          [&table](Input input, const Head& head, ReaderContext& context) {
            return open_table(table, std::move(input), head, context);
          },
          Format::with_ops | Format::with_columns,
          table.is_alias,
          table.positions,
          layout_flags_of(table),
          table.usual_flags};
}

}  // namespace bcsim
