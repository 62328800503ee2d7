#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bcsim {

// The cells of one line: trimmed, unquoted and in UTF-8.
class Fields {
 public:
  // As a delimiter, any run of spaces and tabs.
  static constexpr char blanks = ' ';
  // As a delimiter, none: the line is one cell.
  static constexpr char whole_line = '\n';
  static constexpr size_t most_cells = 65536;

  // Returns false if a quote is left open. Throws InputError.
  bool split(std::string_view line, char delimiter);

  // Whether the line was not all UTF-8.
  bool was_recoded() const { return was_recoded_; }
  size_t size() const { return cells_.size(); }
  // Empty beyond the last cell.
  std::string_view operator[](size_t index) const {
    return index < size() ? cells_[index] : std::string_view();
  }
  // Without the empty cells at the end.
  size_t filled_size() const;

 private:
  std::vector<std::string_view> cells_;
  bool was_recoded_ = false;
  std::string text_;  // what the cells point into
};

}  // namespace bcsim
