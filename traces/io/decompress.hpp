#pragma once

#include "traces/io/input.hpp"

namespace bcsim {

// Undoes zstd, gzip, xz or bzip2 if the content starts like one of them. A stream that stops early
// is an error, except in the file that the capture agent is still writing, *.csv.gz.part.
Input decompressed(Input input);
bool is_compressed(Input& input);

}  // namespace bcsim
