#pragma once

#include <string>

namespace bcsim {

// A small text file ("-" is standard input) as UTF-8 with LF line ends and no byte-order mark,
// whether it was saved as UTF-8, UTF-16, UTF-32 or Windows-1252. Throws InputError.
std::string read_text_file(const std::string& path);

}  // namespace bcsim
