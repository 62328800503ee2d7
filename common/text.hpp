#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bcsim {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
// With '?' for each control character, so that a terminal acts on none; but `line_break` for '\n'.
std::string terminal_safe(std::string text, char line_break = '?');

// The trimmed, non-empty pieces of `text`.
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& pieces, std::string_view separator);
// "a, b and c"
std::string listed(const std::vector<std::string>& pieces);

}  // namespace bcsim
