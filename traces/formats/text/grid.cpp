#include "traces/formats/text/grid.hpp"

#include <algorithm>
#include <array>
#include <bit>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#include "traces/io/input.hpp"

namespace bcsim {
namespace {

constexpr size_t scan_width = 64;
static_assert(Input::padding >= std::max(scan_width, CellGrid::loadable));

// A bit for each of `scan_width` bytes.
struct ByteMasks {
  uint64_t separators = 0;  // delimiters and line ends
  uint64_t special = 0;     // line ends, and all that makes a line unclean
};

struct PortableScan {
  static ByteMasks masks_of(const char* bytes, char delimiter) {
    ByteMasks masks;
#ifdef __SSE2__
#pragma GCC unroll 4
    for (size_t i = 0; i < scan_width; i += 16) {
      const auto bits = [i](__m128i matches) {
        return uint64_t{static_cast<uint32_t>(_mm_movemask_epi8(matches))} << i;
      };
      const __m128i chunk = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + i));
      masks.separators |= bits(_mm_cmpeq_epi8(chunk, _mm_set1_epi8(delimiter)));
      masks.special |= bits(_mm_cmplt_epi8(chunk, _mm_set1_epi8('#' + 1)));
    }
#else
    for (size_t i = 0; i < scan_width; ++i) {
      masks.separators |= static_cast<uint64_t>(bytes[i] == delimiter) << i;
      masks.special |= static_cast<uint64_t>(static_cast<signed char>(bytes[i]) <= '#') << i;
    }
#endif
    return masks;
  }
};

// Notes where each cell starts, for as long as lines have `width` cells and no special byte but
// their end. Returns how many lines that was, up to `at_most`.
template <class Scan>
[[gnu::always_inline]] inline size_t split_lines(std::string_view text, char delimiter,
                                                 size_t width, size_t at_most, uint32_t* starts) {
  uint32_t* last = starts;
  const uint32_t* row_end = last + width;
  size_t rows = 0;
  for (size_t at = 0; at < text.size() && last < row_end; at += scan_width) {
    ByteMasks masks = Scan::masks_of(text.data() + at, delimiter);
    // A tab or a blank can be the delimiter.
    if (delimiter != '\n') masks.special &= ~masks.separators;
    masks.separators |= masks.special;
    const auto start_after = [at](uint64_t bits) {
      return static_cast<uint32_t>(at + std::countr_zero(bits) + 1);
    };
    // A loop of a fixed length costs less than one whose end is guessed wrong. What it writes
    // beyond `last` means nothing.
    uint32_t* place = last;
    last += std::popcount(masks.separators);
    do {
#pragma GCC unroll 16
      for (int i = 0; i < 16; ++i, masks.separators &= masks.separators - 1) {
        *++place = start_after(masks.separators);
      }
    } while (place < last);
    for (; masks.special != 0; masks.special &= masks.special - 1) {
      const uint32_t next = start_after(masks.special);
      if (next > text.size() || text[next - 1] != '\n' || last < row_end || *row_end != next)
        return rows;
      if (++rows == at_most) return rows;
      row_end += width;
    }
  }
  return rows;
}

#ifdef __x86_64__
struct Avx2Scan {
  [[gnu::target("avx2")]] static ByteMasks masks_of(const char* bytes, char delimiter) {
    ByteMasks masks;
#pragma GCC unroll 2
    for (size_t i = 0; i < scan_width; i += 32) {
      const __m256i chunk = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes + i));
      const int separators =
          _mm256_movemask_epi8(_mm256_cmpeq_epi8(chunk, _mm256_set1_epi8(delimiter)));
      const int special = _mm256_movemask_epi8(_mm256_cmpgt_epi8(_mm256_set1_epi8('#' + 1), chunk));
      masks.separators |= uint64_t{static_cast<uint32_t>(separators)} << i;
      masks.special |= uint64_t{static_cast<uint32_t>(special)} << i;
    }
    return masks;
  }
};

[[gnu::target("avx2,bmi,popcnt"), gnu::flatten]] size_t split_lines_with_avx2(
    std::string_view text, char delimiter, size_t width, size_t at_most, uint32_t* starts) {
  return split_lines<Avx2Scan>(text, delimiter, width, at_most, starts);
}
#endif

size_t split_clean_lines(std::string_view text, char delimiter, size_t width, size_t at_most,
                         uint32_t* starts) {
#ifdef __x86_64__
  // A single line takes the portable way, which keeps that tested on every machine.
  if (at_most > 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
    return split_lines_with_avx2(text, delimiter, width, at_most, starts);
  }
#endif
  return split_lines<PortableScan>(text, delimiter, width, at_most, starts);
}

}  // namespace

void CellGrid::take_clean_lines(std::string_view text, char delimiter, size_t width,
                                size_t at_most) {
  width_ = width;
  at_most = std::min(at_most, most_rows);
  starts_.resize(std::max(starts_.size(), at_most * width_ + 2 * scan_width));
  text_ = text.data();
  rows_ = split_clean_lines(text, delimiter, width, at_most, starts_.data());
  // Two blanks in a row are padding, not an empty cell.
  for (size_t cell = 0; delimiter == Fields::blanks && cell < rows_ * width_; ++cell) {
    if (starts_[cell] + 1 == starts_[cell + 1]) rows_ = cell / width_;
  }
}

void CellGrid::take(const Fields& fields, size_t width) {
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

CellGrid::Cells CellGrid::column(size_t index) const {
  static constexpr std::array<uint32_t, 2> empty_cell = {0, 1};
  Cells cells;
  cells.text_ = text_;
  cells.starts_ = index < width_ ? starts_.data() + index : empty_cell.data();
  cells.stride_ = index < width_ ? width_ : 0;
  return cells;
}

}  // namespace bcsim
