#include "traces/formats/text/directives.hpp"

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/words.hpp"
#include "traces/formats/versions.hpp"

namespace bcsim {

void Directives::take(std::string_view comment) {
  const size_t colon = comment.find(':');
  if (colon == std::string_view::npos) return;
  const std::string name = plain_word(comment.substr(0, colon));
  std::string_view value = comment.substr(colon + 1);
  // A spreadsheet pads the line with empty cells.
  value = trim(value.substr(0, value.find_last_not_of(" \t,;|\"") + 1));
  if (name == "bcsim_trace") {
    version_ = whole_number(value, "version");
    require_known_version(version_);
  } else if (name == "dropped") {
    context_.notes().dropped_rows += whole_number(value, "dropped count");
  } else if (name == "sample_rate") {
    if (!Decimal::parse(value)) {
      fail("the sample rate {} is not a number, such as 0.1", quoted_value(value));
    }
    context_.set_sample_rate(parse_number(value));
    has_sample_rate_ = true;
  } else if (const std::optional<uint32_t> needed = version_of_statement(name)) {
    if (version_ >= *needed) take_statement(name, value, context_);
    missed_statement_ |= version_ < 2 && *needed == 2;
  }
}

}  // namespace bcsim
