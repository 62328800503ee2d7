#pragma once

#include <string>
#include <string_view>

#include "traces/io/input.hpp"

namespace bcsim {

inline constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

// Whether the first bytes of a file are text, in any encoding that as_text() takes.
bool looks_like_text(std::string_view head);

// Whether they are text with a byte for each letter, and no control character but white space.
bool is_plain_text(std::string_view head);

// Turns UTF-16 and UTF-32, with or without a byte-order mark, into UTF-8, and CRLF and CR into LF.
Input as_text(Input input);

// Takes each byte that is not part of a UTF-8 character as Windows-1252, which includes Latin-1.
// So a name comes out the same whatever else is on its line.
std::string as_utf8(std::string_view text);

}  // namespace bcsim
