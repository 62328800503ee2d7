#pragma once

#include <optional>
#include <string>
#include <vector>

#include "traces/formats/listing_order.hpp"
#include "traces/formats/text/directives.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/formats/text/line_source.hpp"
#include "traces/formats/text/parse_ahead.hpp"

namespace bcsim {

// Reads a table. Runs of clean lines are parsed in bulk. Any other line, and any run with a fault
// in it, goes through parse(), which sorts rows from comments and headings, and places errors.
class TableSource final : public LineSource {
 public:
  TableSource(Input input, const Head& head, ReaderContext& context, const Table& table,
              ColumnSpec spec, const Layout& layout);

 private:
  std::span<Request> next_in_bulk(size_t at_most) override;
  std::span<Request> parse_buffered(size_t at_most);
  bool parse(std::string_view line, Request& request) override;
  void begin_rows();
  [[noreturn]] void refuse_time(const TimeRangeError& fault);
  void note_width();

  void split_over_lines(std::string_view line);
  bool pass_over(std::string_view line);
  void take_comment(std::string_view text);
  bool is_filler();
  bool take_repeated_heading(std::string_view line);
  void adopt(const Layout& layout);
  std::vector<std::string> ignored_column_warnings() const;
  void switch_to_version(uint32_t version);
  void infer_version_2();

  const Table& table_;
  ColumnSpec spec_;
  uint64_t header_line_;  // 0 if there is none
  uint64_t lines_before_rows_;
  std::optional<TableRules> rules_;
  std::optional<BulkParser> parser_;
  std::vector<Request> requests_ = std::vector<Request>(CellGrid::most_rows);
  Fields fields_;
  ParseAhead* ahead_ = nullptr;  // owned by lines(); null where one thread does it all
  bool is_parsed_ahead_ = false;
  uint64_t bulk_from_line_ = 0;
  size_t bulk_cells_ = 0;
  size_t narrowest_row_ = 0;  // since the last header; 0 until parse() has taken a row
  Directives directives_{context()};
  ListingOrder order_;
  uint64_t first_row_line_ = 0;
  uint32_t version_ = 1;
  bool warned_of_comment_ = false;
};

}  // namespace bcsim
