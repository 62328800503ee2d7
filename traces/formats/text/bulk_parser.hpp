#pragma once

#include <span>
#include <string>
#include <vector>

#include "traces/formats/text/row_parser.hpp"

namespace bcsim {

// How a table's lines are to be read, from its last header on.
struct TableRules {
  // Whether a line may be a title or a header that comes again. Only asked if `only_text`.
  bool may_be_heading(std::string_view line, std::string_view key) const;

  Layout layout;
  Verbs verbs;
  bool only_text;  // so that a heading would parse as a row
  std::vector<std::string> titles;
};

// Parses runs of lines that are plainly rows.
class BulkParser {
 public:
  struct Run {
    size_t rows = 0;
    size_t bytes = 0;
    bool has_fault = false;  // in one of the rows, so that no request is valid
  };

  BulkParser(const TableRules& rules, ReaderContext& context)
      : rules_(rules), parser_(rules.layout, rules.verbs, context) {}

  // Takes lines of `cells` cells from the start of `text`, a request for each, perhaps none.
  Run parse(std::string_view text, size_t cells, std::span<Request> into);

  RowParser& rows() { return parser_; }

 private:
  const TableRules& rules_;
  RowParser parser_;
};

}  // namespace bcsim
