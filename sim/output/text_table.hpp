#pragma once

#include <string>
#include <vector>

namespace bcsim {

inline constexpr size_t page_width = 100;

// Aligned columns for a terminal. The first `labels` columns are set left and the rest right.
// Columns that would pass the page's width continue in a second table with the same labels.
class TextTable {
 public:
  using Row = std::vector<std::string>;

  explicit TextTable(Row header, size_t labels = 1) : rows_{std::move(header)}, labels_(labels) {}

  void add(Row row) { rows_.push_back(std::move(row)); }
  bool empty() const { return rows_.size() == 1; }
  // Leaves out columns whose cells are all empty.
  std::string text() const;

 private:
  std::vector<Row> rows_;
  size_t labels_;
};

// Breaks `text` at spaces, or else after commas, to fit the page. Every line is indented and ended.
std::string wrapped(const std::string& text, size_t indent);

// For users' text in a cell: without control characters, and cut to `width` with an ellipsis.
std::string printable(const std::string& text, size_t width);

}  // namespace bcsim
