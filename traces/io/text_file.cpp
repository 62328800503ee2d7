#include "traces/io/text_file.hpp"

#include "common/error.hpp"
#include "common/units.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {

std::string read_text_file(const std::string& path) {
  constexpr size_t largest = 16 * mib;
  Input input = as_text(Input::of_file(path));
  std::string_view text = input.peek(1);
  for (size_t seen = 0; text.size() > seen; text = input.peek(2 * seen)) {
    seen = text.size();
    if (seen > largest) {
      fail("{}: the file is larger than {}; check the path", input.name(), format_bytes(largest));
    }
  }
  if (text.find('\0') != std::string_view::npos) {
    fail("{}: this is not a text file; check the path", input.name());
  }
  if (text.starts_with(byte_order_mark)) text.remove_prefix(byte_order_mark.size());
  return as_utf8(text);
}

}  // namespace bcsim
