#include "traces/formats/text/bulk_parser.hpp"

#include <algorithm>

#include "common/error.hpp"

namespace bcsim {

bool TableRules::may_be_heading(std::string_view line, std::string_view key) const {
  const std::string& key_name = layout.names[layout.columns[Role::key].index];
  return std::ranges::find(titles, line) != titles.end() ||
         (layout.has_header && key.size() == key_name.size() && key > "9" &&
          plain_word(key) == key_name);
}

BulkParser::Run BulkParser::parse(std::string_view text, size_t cells, std::span<Request> into) {
  CellGrid& grid = parser_.grid();
  grid.take_clean_lines(text, rules_.layout.delimiter, cells, into.size());
  const CellGrid::Cells keys = grid.column(rules_.layout.columns[Role::key].index);
  for (size_t row = 0; rules_.only_text && row < grid.rows(); ++row) {
    const std::string_view line = grid.text(row, row + 1);
    if (keys[row] == "*" || rules_.may_be_heading(line.substr(0, line.size() - 1), keys[row])) {
      grid.keep(row);
    }
  }
  Run run = {grid.rows(), grid.text(0, grid.rows()).size()};
  try {
    if (run.rows > 0) parser_.parse(into.first(run.rows));
  } catch (const InputError&) {
    run.has_fault = true;
  }
  return run;
}

}  // namespace bcsim
