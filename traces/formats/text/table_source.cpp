#include "traces/formats/text/table_source.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/headings.hpp"

namespace bcsim {

TableSource::TableSource(Input input, const Head& head, ReaderContext& context, const Table& table,
                         ColumnSpec spec, const Layout& layout)
    : LineSource(std::move(input), context, table.writes),
      table_(table),
      spec_(std::move(spec)),
      header_line_(layout.has_header ? layout.lines_before_rows : 0),
      lines_before_rows_(layout.lines_before_rows) {
  if (!table.assumption.empty()) context.assume(table.assumption);
  if (context.helper_threads() > 0 && head.is_worth_reading_ahead(lines().input())) {
    // A chunk and its requests should fit in a core's cache together.
    const size_t line_bytes = head.bytes.size() / (std::ranges::count(head.bytes, '\n') + 1);
    const size_t chunk_bytes = std::clamp<size_t>(2048 * line_bytes, 16 * kib, 256 * kib);
    ahead_ = &lines().add_filter<ParseAhead>(
        ReadAhead::Plan{context.helper_threads(), chunk_bytes, true}, &context);
  }
  adopt(layout);
}

std::span<Request> TableSource::next_in_bulk(size_t at_most) {
  std::span<Request> requests;
  if (ahead_ != nullptr && lines().buffered().empty()) requests = ahead_->take(at_most);
  if (requests.empty()) {
    requests = parse_buffered(at_most);
  } else {
    lines().skip(0, requests.size());
    order_.add(requests.back().access.op);
  }
  for (Request& request : requests) {
    if (request.verb >= Verb::write) settle(request.verb, request);
  }
  return requests;
}

std::span<Request> TableSource::parse_buffered(size_t at_most) {
  if (narrowest_row_ == 0 || lines().number() < bulk_from_line_) return {};
  const std::span<Request> room = std::span(requests_).first(std::min(at_most, requests_.size()));
  const BulkParser::Run run = parser_->parse(lines().buffered(), bulk_cells_, room);
  if (run.rows == 0) return {};
  try {
    if (!run.has_fault && (version_ > 1 || !parser_->rows().has(Verb::resident))) {
      ListingOrder order = order_;
      for (const Request& request : room.first(run.rows)) order.add(request.access.op);
      order_ = order;
      lines().skip(run.bytes, run.rows);
      return room.first(run.rows);
    }
  } catch (
      const InputError&) {  // NOLINT(bugprone-empty-catch): parse() will meet it, with its line
  }
  bulk_from_line_ = lines().number() + run.rows;
  return {};
}

bool TableSource::parse(std::string_view line, Request& request) {
  if (pass_over(line)) return false;
  if (first_row_line_ == 0) begin_rows();
  const uint64_t number = lines().number();
  try {
    if (!fields_.split(line, rules_->layout.delimiter)) split_over_lines(line);
    if (fields_.was_recoded()) context().assume("text that is not UTF-8 is shown as Windows-1252");
    if (is_filler()) return false;
    if (rules_->only_text && lines().number() == number &&
        rules_->may_be_heading(line, fields_[rules_->layout.columns[Role::key].index]) &&
        take_repeated_heading(line)) {
      return false;
    }
    request = parser_->rows().parse(fields_);
    if (version_ == 1 && parser_->rows().has(Verb::resident)) {
      infer_version_2();
      request = parser_->rows().parse(fields_);
    }
  } catch (const TimeRangeError& fault) {
    refuse_time(fault);
  } catch (const InputError&) {
    if (lines().number() == number && take_repeated_heading(line)) return false;
    throw;
  }
  note_width();
  as_file_fault([&] { order_.add(request.access.op); });
  settle(request.verb, request);
  return true;
}

void TableSource::begin_rows() {
  first_row_line_ = lines().number();
  if (!directives_.has_sample_rate()) as_file_fault([&] { context().set_sample_rate(1); });
  context().begin_rows();
  if (rules_->layout.doubtful_first_row) {
    context().warn(
        fmt::format("{}:{}: this line is read as a row; if it is a heading, start it with '#'",
                    lines().input().name(), first_row_line_));
  }
}

// Skipping rows would not help if it is the unit that is wrong.
void TableSource::refuse_time(const TimeRangeError& fault) {
  if (fault.likely_unit.empty() || context().options().skip_bad_rows) throw fault;
  const size_t index = rules_->layout.columns[Role::time].index;
  const std::string& name = rules_->layout.names[index];
  const bool by_name = !name.empty() && name.find_first_of(",+|") == name.npos &&
                       !plain_digits(name) && spec_.needs_header();
  const std::string column =
      fmt::format("{}:{}", by_name ? name : std::to_string(index + 1), fault.likely_unit);
  throw FileFault(fmt::format(
      "{}; give its unit (s, ms, us, ns or filetime), as in {}", fault.what(),
      quoted_option("--columns", with_time_column(context().options().columns, column))));
}

// Where rows may differ in width, the next ones most likely have that of the row just parsed.
void TableSource::note_width() {
  const size_t cells = fields_.size();
  if (cells < rules_->layout.fewest_cells ||
      (cells > rules_->layout.names.size() && !rules_->layout.takes_more_cells))
    return;
  if (narrowest_row_ != 0 && fields_.filled_size() != bulk_cells_ && cells != bulk_cells_ &&
      !table_.ragged) {
    context().assume(
        "rows differ in their number of cells; those after the last column in use are ignored");
  }
  if (cells < narrowest_row_ && !lines().is_terminated()) {
    context().warn(
        fmt::format("{}:{}: the last row is short and has no line end, so it may be cut off",
                    lines().input().name(), lines().number()));
  }
  narrowest_row_ = narrowest_row_ == 0 ? cells : std::min(narrowest_row_, cells);
  bulk_cells_ = cells;
  if (ahead_ != nullptr && cells == rules_->layout.usual_cells &&
      !std::exchange(is_parsed_ahead_, true)) {
    ahead_->set_rules(*rules_, cells);
  }
}

// A quoted cell may have line breaks in it.
void TableSource::split_over_lines(std::string_view line) {
  constexpr size_t most_lines = 100;
  std::string joined(line);
  // Skipping the row would now lose the lines that it swallowed.
  as_file_fault([&] {
    for (size_t count = 0; !fields_.split(joined, rules_->layout.delimiter); ++count) {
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
  // A blank line before the first row must not end the set-up.
  if ((number <= lines_before_rows_ || first_row_line_ == 0) && is_blank_row(line)) return true;
  if (number > lines_before_rows_) return false;
  if (number < header_line_ && splits(fields_, line, rules_->layout.delimiter) &&
      fields_.filled_size() >= rules_->layout.fewest_cells &&
      (is_mostly_numbers(fields_) || is_like_row(fields_, rules_->layout.columns, rules_->verbs))) {
    fail("there is a row above the header");
  }
  rules_->titles.emplace_back(line);
  context().assume(fmt::format("line {}, {}, is a heading, not a row", number, quoted_value(line)));
  return true;
}

void TableSource::take_comment(std::string_view text) {
  if (lines().number() > lines_before_rows_ && !text.empty() && text[0] != ' ' && text[0] != '#' &&
      !std::exchange(warned_of_comment_, true)) {
    context().warn(fmt::format(
        "{}:{}: lines that start with '#' are comments; if this is a row, put its first cell in "
        "quotes",
        lines().input().name(), lines().number()));
  }
  if (!spec_.is_native()) return;
  as_file_fault([&] { directives_.take(text); });
  if (directives_.version() > version_) switch_to_version(directives_.version());
}

// Until now, a column with a name of that version was the file's own.
void TableSource::switch_to_version(uint32_t version) {
  version_ = version;
  context().notes().has_notes |= version > 2;
  for (const std::string& warning : ignored_column_warnings()) context().withdraw_warning(warning);
  spec_.add_version(version);
  Layout layout = rules_->layout;
  layout.columns = as_file_fault([&] { return spec_.bind(layout.names); }).value_or(layout.columns);
  adopt(layout);
}

// No file of version 1 has a `resident` row, so one can stand in for the version line.
void TableSource::infer_version_2() {
  switch_to_version(2);
  if (spec_.is_native() && lines().number() > first_row_line_) {
    context().assume(fmt::format(
        "without the line '# bcsim-trace: 2', the columns of version 2 count from line {} on",
        lines().number()));
  }
  if (directives_.missed_statement()) {
    context().warn("comments about the server count only below the line '# bcsim-trace: 2'");
  }
}

// A blank row, or the marker that LIRS traces have.
bool TableSource::is_filler() {
  if (fields_[0] != "*" || rules_->layout.delimiter != Fields::whole_line) {
    return fields_.filled_size() == 0;
  }
  context().assume("a line with only '*' is a marker, not a key");
  return true;
}

// Concatenated files repeat their titles and headers, perhaps with other columns.
bool TableSource::take_repeated_heading(std::string_view line) {
  if (std::ranges::find(rules_->titles, line) != rules_->titles.end()) return true;
  if (!spec_.needs_header()) return false;
  const auto layout = as_file_fault([&] { return layout_from_header(line, table_, spec_); });
  // A bad row can have one cell that says "key".
  if (!layout || (layout->names != rules_->layout.names && layout->columns.used().size() < 2))
    return false;
  adopt(*layout);
  return true;
}

void TableSource::adopt(const Layout& layout) {
  const Columns& columns = layout.columns;
  std::string verbs(table_.verbs);
  if (version_ > 1)
    verbs += ",written=written,create=create,open=open,prefetched=prefetched,close=close";
  if (version_ > 2) verbs += ",total=total,used=used,memstore=memstore,flush=flush,age=age";
  const auto cells_of = [&](Role role) {
    return columns[role] ? 1 + columns[role].more.size() : 0;
  };
  const bool only_text =
      columns.used().size() == cells_of(Role::key) + cells_of(Role::file) + cells_of(Role::tenant);
  parser_.reset();
  rules_ = TableRules{layout, Verbs(verbs, context().options().ops), only_text,
                      rules_ ? rules_->titles : std::vector<std::string>()};
  parser_.emplace(*rules_, context());
  narrowest_row_ = 0;
  is_parsed_ahead_ = false;
  if (ahead_ != nullptr) ahead_->drop_rules();
  if (columns[Role::length]) {
    assume_ranges();
  } else if (!columns[Role::size]) {
    context().assume_no_sizes();
  }
  for (const std::string& warning : ignored_column_warnings()) context().warn(warning);
}

std::vector<std::string> TableSource::ignored_column_warnings() const {
  constexpr size_t most_named = 50;
  const std::vector<size_t> used = rules_->layout.columns.used();
  std::vector<std::string> warnings;
  for (size_t i = 0; spec_.is_native() && i < std::min(rules_->layout.names.size(), most_named);
       ++i) {
    if (std::ranges::find(used, i) == used.end() && !rules_->layout.names[i].empty()) {
      warnings.push_back(fmt::format("the column {} is ignored; --columns can give it a meaning",
                                     quoted_value(rules_->layout.names[i])));
    }
  }
  return warnings;
}

}  // namespace bcsim
