// Debian has no static library of fmt. This file is compiled with fmt's headers alone and without
// inlining, so it defines all that these calls reach, which is all that bcsim takes from the
// library.
#include <cstdio>

#include <fmt/format.h>

void define_fmt_functions(fmt::string_view format, fmt::format_args arguments) {
  fmt::vprint(stdout, fmt::vformat(format, arguments), arguments);
  fmt::vprint(format, arguments);
}
