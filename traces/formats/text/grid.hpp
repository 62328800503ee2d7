#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "traces/formats/text/fields.hpp"

namespace bcsim {

// The cells of some consecutive rows, all of one width, so that each column can be parsed in a
// tight loop of its own.
class CellGrid {
 public:
  static constexpr size_t most_rows = 128;
  // This many bytes may be loaded from any place in a cell.
  static constexpr size_t loadable = 32;

  // One column, or empty cells if the grid is not that wide.
  class Cells {
   public:
    std::string_view operator[](size_t row) const {
      const uint32_t* const start = starts_ + row * stride_;
      return {text_ + start[0], start[1] - start[0] - 1};
    }

   private:
    friend class CellGrid;
    const char* text_;
    const uint32_t* starts_;
    size_t stride_;
  };

  // Takes whole lines from the start of `text`, which must come from an Input, for as long as they
  // have `width` cells and are plain ASCII without padding, quotes or '#'.
  void take_clean_lines(std::string_view text, char delimiter, size_t width, size_t at_most);
  // Takes the first cells of one row of any kind.
  void take(const Fields& fields, size_t width);

  size_t rows() const { return rows_; }
  void keep(size_t rows) { rows_ = rows; }
  Cells column(size_t index) const;
  // It covers the rows from `first` up to `end`, with their line ends.
  std::string_view text(size_t first, size_t end) const {
    return {text_ + starts_[first * width_], text_ + starts_[end * width_]};
  }

 private:
  size_t width_ = 0;
  size_t rows_ = 0;
  const char* text_ = nullptr;
  std::vector<uint32_t> starts_;  // of each cell; one byte lies between it and the cell before
  std::string own_text_;
};

}  // namespace bcsim
