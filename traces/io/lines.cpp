#include "traces/io/lines.hpp"

#include "common/error.hpp"
#include "common/units.hpp"

namespace bcsim {

std::string_view Lines::buffer_line() {
  for (size_t searched = 0;;) {
    const std::string_view bytes = input_.peek(searched + 1);
    if (bytes.size() == searched) return input_.torn() ? std::string_view() : bytes;
    const size_t end = bytes.find('\n', searched);
    if (std::min(end, bytes.size()) > longest) {
      fail("{}:{}: the line is longer than {}; check that this is a text trace", input_.name(),
           number_ + 1, format_bytes(longest));
    }
    if (end != std::string_view::npos) return bytes;
    searched = bytes.size();
  }
}

}  // namespace bcsim
