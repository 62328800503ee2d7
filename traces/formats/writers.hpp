#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "traces/rows.hpp"

namespace bcsim {

// "csv", "oracleGeneral" and "bcsim".
std::vector<std::string> output_formats();

// Writes all rows of `source` to `path` ("-" is standard output), whole or not at all, and returns
// how many the file holds. An empty `format` is taken from the path's extension, and .zst, .gz, .xz
// or .bz2 compresses. `notes` are those of the source; what the format drops joins their warnings.
uint64_t write_trace(RowSource& source, TraceNotes& notes, const std::string& path,
                     std::string_view format);

}  // namespace bcsim
