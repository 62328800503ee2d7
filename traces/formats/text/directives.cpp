#include "traces/formats/text/directives.hpp"

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {

bool take_directive(std::string_view comment, Reading& reading) {
  const size_t colon = comment.find(':');
  if (colon == std::string_view::npos) return false;
  const std::string name = plain_word(comment.substr(0, colon));
  std::string_view value = comment.substr(colon + 1);
  // A spreadsheet pads the line with empty cells.
  value = trim(value.substr(0, value.find_last_not_of(" \t,;|\"") + 1));
  if (name == "bcsim_trace") {
    if (const uint64_t version = whole_number(value, "version"); version != 1) {
      fail("the trace has version {} and this bcsim reads version 1; upgrade bcsim", version);
    }
  }
  if (name == "dropped") reading.notes().dropped_rows += whole_number(value, "dropped count");
  if (name != "sample_rate") return false;
  const auto rate = Decimal::parse(value);
  if (!rate) fail("the sample rate {} is not a number, such as 0.1", quoted_value(value));
  reading.set_sample_rate(parse_number(value));
  return true;
}

}  // namespace bcsim
