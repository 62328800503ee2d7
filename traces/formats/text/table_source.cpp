#include "traces/formats/text/table_source.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/headings.hpp"

namespace bcsim {

TableSource::TableSource(Input input, Reading& reading, const Table& table, ColumnSpec spec,
                         const Layout& layout)
    : LineSource(std::move(input), reading, table.writes),
      table_(table),
      spec_(std::move(spec)),
      header_line_(layout.has_header ? layout.lines_before_rows : 0),
      lines_before_rows_(layout.lines_before_rows) {
  if (!table.assumption.empty()) reading.assume(table.assumption);
  adopt(layout);
}

std::span<Request> TableSource::next_in_bulk(size_t at_most) {
  if (lines().number() < bulk_from_line_) return {};
  Grid& grid = parser_->grid();
  grid.take_clean_lines(lines().buffered(), layout_.delimiter, bulk_cells_, at_most);
  const Grid::Cells keys = grid.column(layout_.columns[Role::key].index);
  for (size_t row = 0; only_text_ && row < grid.rows(); ++row) {
    const std::string_view line = grid.text(row, row + 1);
    if (keys[row] == "*" || may_be_heading(line.substr(0, line.size() - 1), keys[row])) {
      grid.keep(row);
    }
  }
  if (grid.rows() == 0) return {};
  try {
    const std::span<Request> requests = parser_->parse();
    if (version_2_ || !parser_->has(Verb::resident)) {
      ListingOrder order = order_;
      for (const Request& request : requests) order.add(request.access.op);
      order_ = order;
      for (size_t row = 0; row < requests.size(); ++row) settle(parser_->verb(row), requests[row]);
      lines().skip(grid.text(0, grid.rows()).size(), grid.rows());
      return requests;
    }
  } catch (
      const InputError&) {  // NOLINT(bugprone-empty-catch): parse() will meet it, with its line
  }
  bulk_from_line_ = lines().number() + grid.rows();
  return {};
}

bool TableSource::parse(std::string_view line, Request& request) {
  if (pass_over(line)) return false;
  if (first_row_line_ == 0) begin_rows();
  const uint64_t number = lines().number();
  try {
    if (!fields_.split(line, layout_.delimiter)) split_over_lines(line);
    if (fields_.was_recoded()) reading().assume("text that is not UTF-8 is shown as Windows-1252");
    if (is_filler()) return false;
    if (only_text_ && lines().number() == number &&
        may_be_heading(line, fields_[layout_.columns[Role::key].index]) &&
        take_repeated_heading(line)) {
      return false;
    }
    request = parser_->parse(fields_);
    if (!version_2_ && parser_->has(Verb::resident)) {
      infer_version_2();
      request = parser_->parse(fields_);
    }
  } catch (const TimeRangeError& fault) {
    refuse_time(fault);
  } catch (const InputError&) {
    if (lines().number() == number && take_repeated_heading(line)) return false;
    throw;
  }
  note_width();
  as_file_fault([&] { order_.add(request.access.op); });
  settle(parser_->verb(0), request);
  return true;
}

void TableSource::begin_rows() {
  first_row_line_ = lines().number();
  bulk_from_line_ = 0;
  if (!directives_.has_sample_rate()) as_file_fault([&] { reading().set_sample_rate(1); });
  reading().begin_rows();
  if (layout_.doubtful_first_row) {
    reading().warn(
        fmt::format("{}:{}: this line is read as a row; if it is a heading, start it with '#'",
                    lines().input().name(), first_row_line_));
  }
}

// Skipping rows would not help if it is the unit that is wrong.
void TableSource::refuse_time(const TimeRangeError& fault) {
  if (fault.likely_unit.empty() || reading().options().skip_bad_rows) throw fault;
  const size_t index = layout_.columns[Role::time].index;
  const std::string& name = layout_.names[index];
  const bool by_name = !name.empty() && name.find_first_of(",+|") == name.npos &&
                       !plain_digits(name) && spec_.needs_header();
  const std::string column =
      fmt::format("{}:{}", by_name ? name : std::to_string(index + 1), fault.likely_unit);
  throw FileFault(fmt::format(
      "{}; give its unit (s, ms, us, ns or filetime), as in {}", fault.what(),
      quoted_option("--columns", with_time_column(reading().options().columns, column))));
}

// Where rows may differ in width, the next ones most likely have that of the row just parsed.
void TableSource::note_width() {
  const size_t cells = fields_.size();
  if (cells < layout_.fewest_cells || (cells > layout_.names.size() && !layout_.takes_more_cells))
    return;
  if (narrowest_row_ != 0 && fields_.filled_size() != bulk_cells_ && cells != bulk_cells_ &&
      !table_.ragged) {
    reading().assume(
        "rows differ in their number of cells; those after the last column in use are ignored");
  }
  if (cells < narrowest_row_ && !lines().is_terminated()) {
    reading().warn(
        fmt::format("{}:{}: the last row is short and has no line end, so it may be cut off",
                    lines().input().name(), lines().number()));
  }
  narrowest_row_ = narrowest_row_ == 0 ? cells : std::min(narrowest_row_, cells);
  bulk_cells_ = cells;
}

// A quoted cell may have line breaks in it.
void TableSource::split_over_lines(std::string_view line) {
  constexpr size_t most_lines = 100;
  std::string joined(line);
  // Skipping the row would now lose the lines that it swallowed.
  as_file_fault([&] {
    for (size_t count = 0; !fields_.split(joined, layout_.delimiter); ++count) {
      const auto more = lines().next();
      if (!more || count == most_lines || joined.size() > Lines::longest) {
        fail("a quote is never closed; close it");
      }
      (joined += '\n') += *more;
    }
  });
}

// Deals with comments, and with all that comes before the first row.
bool TableSource::pass_over(std::string_view line) {
  const uint64_t number = lines().number();
  if (number == header_line_) return true;
  // A spreadsheet quotes a comment that has a comma in it.
  const std::string_view bare = number < header_line_ && line[0] == '"' ? line.substr(1) : line;
  if (is_comment(bare)) {
    take_comment(trim(bare).substr(1));
    return true;
  }
  if (number > lines_before_rows_) return false;
  if (is_blank_row(line)) return true;
  if (number < header_line_ && splits(fields_, line, layout_.delimiter) &&
      fields_.filled_size() >= layout_.fewest_cells &&
      (is_mostly_numbers(fields_) || is_like_row(fields_, layout_.columns, parser_->verbs()))) {
    fail("there is a row above the header");
  }
  titles_.emplace_back(line);
  reading().assume(fmt::format("line {}, {}, is a heading, not a row", number, quoted_value(line)));
  return true;
}

void TableSource::take_comment(std::string_view text) {
  if (lines().number() > lines_before_rows_ && !text.empty() && text[0] != ' ' && text[0] != '#' &&
      !std::exchange(warned_of_comment_, true)) {
    reading().warn(fmt::format(
        "{}:{}: lines that start with '#' are comments; if this is a row, put its first cell in "
        "quotes",
        lines().input().name(), lines().number()));
  }
  if (!spec_.is_native()) return;
  as_file_fault([&] { directives_.take(text); });
  if (!version_2_ && directives_.declares_version_2()) switch_to_version_2();
}

// Until now, a column with a name of version 2 was the file's own.
void TableSource::switch_to_version_2() {
  version_2_ = true;
  for (const std::string& warning : ignored_column_warnings()) reading().withdraw_warning(warning);
  spec_.add_version_2();
  Layout layout = layout_;
  layout.columns = as_file_fault([&] { return spec_.bind(layout.names); }).value_or(layout.columns);
  adopt(layout);
}

// No file of version 1 has a `resident` row, so one can stand in for the version line.
void TableSource::infer_version_2() {
  switch_to_version_2();
  if (spec_.is_native() && lines().number() > first_row_line_) {
    reading().assume(fmt::format(
        "without the line '# bcsim-trace: 2', the columns of version 2 count from line {} on",
        lines().number()));
  }
  if (directives_.missed_statement()) {
    reading().warn("comments about the server count only below the line '# bcsim-trace: 2'");
  }
}

// A blank row, or the marker that LIRS traces have.
bool TableSource::is_filler() {
  if (fields_[0] != "*" || layout_.delimiter != Fields::whole_line) {
    return fields_.filled_size() == 0;
  }
  reading().assume("a line with only '*' is a marker, not a key");
  return true;
}

bool TableSource::may_be_heading(std::string_view line, std::string_view key) const {
  const std::string& key_name = layout_.names[layout_.columns[Role::key].index];
  return std::ranges::find(titles_, line) != titles_.end() ||
         (layout_.has_header && key.size() == key_name.size() && key > "9" &&
          plain_word(key) == key_name);
}

// Concatenated files repeat their titles and headers, perhaps with other columns.
bool TableSource::take_repeated_heading(std::string_view line) {
  if (std::ranges::find(titles_, line) != titles_.end()) return true;
  if (!spec_.needs_header()) return false;
  const auto layout = as_file_fault([&] { return layout_from_header(line, table_, spec_); });
  // A bad row can have one cell that says "key".
  if (!layout || (layout->names != layout_.names && layout->columns.used().size() < 2))
    return false;
  adopt(*layout);
  return true;
}

void TableSource::adopt(const Layout& layout) {
  layout_ = layout;
  const Columns& columns = layout_.columns;
  std::string verbs(table_.verbs);
  if (version_2_)
    verbs += ",written=written,create=create,open=open,prefetched=prefetched,close=close";
  parser_.emplace(layout_, Verbs(verbs, reading().options().ops), reading());
  bulk_cells_ = layout_.names.size();
  narrowest_row_ = 0;
  const std::vector<size_t> used = columns.used();
  const auto cells_of = [&](Role role) {
    return columns[role] ? 1 + columns[role].more.size() : 0;
  };
  only_text_ = used.size() == cells_of(Role::key) + cells_of(Role::file) + cells_of(Role::tenant);
  if (columns[Role::length]) {
    assume_ranges();
  } else if (!columns[Role::size]) {
    reading().assume_no_sizes();
  }
  for (const std::string& warning : ignored_column_warnings()) reading().warn(warning);
}

std::vector<std::string> TableSource::ignored_column_warnings() const {
  constexpr size_t most_named = 50;
  const std::vector<size_t> used = layout_.columns.used();
  std::vector<std::string> warnings;
  for (size_t i = 0; spec_.is_native() && i < std::min(layout_.names.size(), most_named); ++i) {
    if (std::ranges::find(used, i) == used.end() && !layout_.names[i].empty()) {
      warnings.push_back(fmt::format("the column {} is ignored; --columns can give it a meaning",
                                     quoted_value(layout_.names[i])));
    }
  }
  return warnings;
}

}  // namespace bcsim
