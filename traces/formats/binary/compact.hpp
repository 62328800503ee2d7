// bcsim's own binary format, which docs/trace-formats.md specifies. It keeps all that a trace has,
// and numbers the blocks, so that a replay need not hash their keys.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "traces/formats/format.hpp"
#include "traces/io/byte_cursor.hpp"

namespace bcsim {

Format compact_format();

inline constexpr std::string_view compact_magic(
    "\x89"
    "bcsim\n\0",
    8);
inline constexpr uint32_t compact_version = 1;
inline constexpr size_t compact_most_rows = 4096;  // in a chunk

// The CRC-64 of xz, carried on from the chunk before.
uint64_t compact_checksum(std::string_view bytes, uint64_t previous);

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
