#include "traces/formats/text/table_match.hpp"

#include "common/error.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/formats/text/rehearsal.hpp"

namespace bcsim {
namespace {

TableSample sample_of(const Head& head, const Table& table, const Layout& layout) {
  TableSample sample = {.delimiter = layout.delimiter};
  if (layout.has_header) sample.header = layout.names;
  Rehearsal rehearsal(layout, Verbs(table.verbs, head.options.ops));
  Fields cells;
  size_t heading_width = 0;
  for (const size_t index : content_lines(head)) {
    const bool split = splits(cells, head.lines[index], layout.delimiter);
    if (index < layout.lines_before_rows) {
      heading_width = cells.filled_size();
    } else if (split && rehearsal.parses(cells)) {
      TableSample::Row& row = sample.rows.emplace_back();
      for (size_t i = 0; i < cells.filled_size(); ++i) row.emplace_back(cells[i]);
      sample.has_other_header |=
          !layout.has_header && row.size() == std::exchange(heading_width, 0);
    } else {
      ++sample.bad_rows;
    }
  }
  return sample;
}

Match match_spec(const Head& head, const Table& table, const ColumnSpec& spec) {
  const auto layout = find_layout(head, table, spec);
  if (!layout) return Match::none;
  if (layout->has_header && table.telltale == nullptr) return Match::certain;
  const TableSample sample = sample_of(head, table, *layout);
  // A few bad rows should get their own message, not make the format unknown.
  if (!layout->has_header && (sample.rows.empty() || sample.rows.size() < sample.bad_rows)) {
    return Match::none;
  }
  const Match match = table.telltale == nullptr ? Match::likely : table.telltale(sample);
  return layout->has_header && match == Match::likely ? Match::certain : match;
}

}  // namespace

Match match_table(const Head& head, const Table& table) {
  if (!head.is_text) return Match::none;
  const Match plain = match_spec(head, table, table.spec(""));
  if (head.options.columns.empty()) return plain;
  try {
    return std::max(plain, match_spec(head, table, table.spec(head.options.columns)));
  } catch (const InputError&) {
    // The amendment is meant for another table, or opening this one reports the fault.
    return plain;
  }
}

}  // namespace bcsim
