#include "traces/formats/text/grid.hpp"

#include <algorithm>
#include <array>
#include <bit>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "traces/io/input.hpp"

namespace bcsim {
namespace {

constexpr size_t scan_width = 64;
static_assert(Input::padding >= std::max(scan_width, Grid::loadable));

// A bit for each of `scan_width` bytes.
struct ByteMasks {
  uint64_t separators = 0;  // delimiters and line ends
  uint64_t special = 0;     // line ends, and all that makes a line unclean
};

ByteMasks scan_bytes(const char* bytes, char delimiter) {
  ByteMasks masks;
#ifdef __SSE2__
#pragma GCC unroll 4
  for (size_t i = 0; i < scan_width; i += 16) {
    const auto bits = [i](__m128i matches) {
      return uint64_t{static_cast<uint32_t>(_mm_movemask_epi8(matches))} << i;
    };
    const __m128i chunk = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + i));
    const __m128i delimiters = _mm_cmpeq_epi8(chunk, _mm_set1_epi8(delimiter));
    masks.separators |= bits(delimiters);
    masks.special |= bits(_mm_cmplt_epi8(chunk, _mm_set1_epi8('#' + 1)));
  }
#else
  for (size_t i = 0; i < scan_width; ++i) {
    masks.separators |= static_cast<uint64_t>(bytes[i] == delimiter) << i;
    masks.special |= static_cast<uint64_t>(static_cast<signed char>(bytes[i]) <= '#') << i;
  }
#endif
  // A tab can be the delimiter.
  if (delimiter != '\n') masks.special &= ~masks.separators;
  masks.separators |= masks.special;
  return masks;
}

}  // namespace

void Grid::take_clean_lines(std::string_view text, char delimiter, size_t width, size_t at_most) {
  width_ = width;
  split_clean_lines(text, delimiter, std::min(at_most, most_rows));
  // Two blanks in a row are padding, not an empty cell.
  for (size_t cell = 0; delimiter == Fields::blanks && cell < rows_ * width_; ++cell) {
    if (starts_[cell] + 1 == starts_[cell + 1]) rows_ = cell / width_;
  }
}

void Grid::split_clean_lines(std::string_view text, char delimiter, size_t at_most) {
  starts_.resize(std::max(starts_.size(), at_most * width_ + 2 * scan_width));
  text_ = text.data();
  rows_ = 0;
  uint32_t* last = starts_.data();
  const uint32_t* row_end = last + width_;
  for (size_t at = 0; at < text.size() && last < row_end; at += scan_width) {
    ByteMasks masks = scan_bytes(text.data() + at, delimiter);
    const auto start_after = [at](uint64_t bits) {
      return static_cast<uint32_t>(at + std::countr_zero(bits) + 1);
    };
    for (; masks.separators != 0; masks.separators &= masks.separators - 1) {
      *++last = start_after(masks.separators);
    }
    for (; masks.special != 0; masks.special &= masks.special - 1) {
      const uint32_t next = start_after(masks.special);
      if (next > text.size() || text[next - 1] != '\n' || last < row_end || *row_end != next)
        return;
      if (++rows_ == at_most) return;
      row_end += width_;
    }
  }
}

void Grid::take(const Fields& fields, size_t width) {
  width_ = width;
  starts_.resize(std::max(starts_.size(), width_ + 1));
  own_text_.clear();
  for (size_t i = 0; i < width_; ++i) {
    (own_text_ += fields[i]) += ',';
    starts_[i + 1] = static_cast<uint32_t>(own_text_.size());
  }
  own_text_.append(loadable, '\0');
  text_ = own_text_.data();
  rows_ = 1;
}

Grid::Cells Grid::column(size_t index) const {
  static constexpr std::array<uint32_t, 2> empty_cell = {0, 1};
  Cells cells;
  cells.text_ = text_;
  cells.starts_ = index < width_ ? starts_.data() + index : empty_cell.data();
  cells.stride_ = index < width_ ? width_ : 0;
  return cells;
}

}  // namespace bcsim
