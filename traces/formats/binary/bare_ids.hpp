// Files of nothing but ids, each a binary number of 4 or 8 bytes.
#pragma once

#include <vector>

#include "traces/formats/format.hpp"

namespace bcsim {

// u32be, u32le, u64be and u64le. Nothing marks such a file, so they are suggested, never detected.
std::vector<Format> bare_id_formats();

}  // namespace bcsim
