#include "traces/formats/format.hpp"

#include "common/error.hpp"
#include "traces/io/lines.hpp"

namespace bcsim {

Head::Head(Input& input, const TraceOptions& trace, bool only_plain_text) : options(trace) {
  constexpr size_t most_bytes = size_t{256} * 1024;
  constexpr size_t most_rows = 200;
  bytes = input.peek(most_bytes).substr(0, most_bytes);
  is_whole_file = bytes.size() < most_bytes;
  is_text = only_plain_text ? is_plain_text(bytes) : looks_like_text(bytes);
  if (!is_text) return;
  Lines text(Input(input.name(), memory_bytes(bytes)));
  try {
    for (size_t rows = 0; rows < most_rows;) {
      const auto line = text.next();
      if (!line) {
        if ((!is_whole_file && rows > 1) || (input.torn() && !bytes.ends_with('\n') && rows > 0)) {
          lines.pop_back();
        }
        break;
      }
      lines.emplace_back(*line);
      rows += static_cast<size_t>(!line->empty() && !line->starts_with('#'));
    }
  } catch (const InputError&) {
    // The cut may have split a character.
    if (is_whole_file || lines.empty()) throw;
  }
}

void Head::require_binary(const Input& input) const {
  if (is_text)
    fail("{}: this is a text file, not binary records; leave out --format", input.name());
}

}  // namespace bcsim
