#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "traces/io/byte_cursor.hpp"

namespace bcsim {

// Numbers of equal width, each a count of steps above a base. Arithmetic wraps around.
class PackedColumn {
 public:
  static void append_to(std::string& bytes, std::span<const int64_t> values);

  PackedColumn() = default;
  // Eight bytes past the cursor's record must be loadable.
  PackedColumn(ByteCursor& cursor, size_t count);

  uint64_t operator[](size_t index) const {
    return base_ + step_ * (load<uint64_t>(bytes_ + index * width_) & mask_);
  }

 private:
  uint64_t base_ = 0;
  uint64_t step_ = 0;
  uint64_t mask_ = 0;
  size_t width_ = 0;
  const char* bytes_ = nullptr;
};

}  // namespace bcsim
