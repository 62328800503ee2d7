// bcsim's own binary format, which docs/trace-formats.md specifies. It keeps all that a trace has,
// and numbers the blocks, so that a replay need not hash their keys.
#pragma once

#include <cstdint>
#include <string_view>

#include "traces/formats/format.hpp"
#include "traces/io/byte_cursor.hpp"

namespace bcsim {

Format compact_format();

inline constexpr std::string_view compact_magic(
    "\x89"
    "bcsim\n\0",
    8);
// Set in the op of a kind that goes on with the fields of version 2.
inline constexpr uint8_t compact_long_kind = 0x80;
inline constexpr size_t compact_most_rows = 4096;  // in a chunk

// The CRC-64 of xz, carried on from the chunk before.
uint64_t compact_checksum(std::string_view bytes, uint64_t previous);

}  // namespace bcsim
