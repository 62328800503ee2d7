#pragma once

#include <string>

#include "sim/analysis/check.hpp"
#include "sim/output/json.hpp"

namespace bcsim {

// The text and the Markdown show only what changed.
std::string check_text(const Check& check);
std::string check_markdown(const Check& check);
// A test case for the trace, and one for each of the baseline's runs.
std::string check_junit(const Check& check);
Json check_json(const Check& check);

}  // namespace bcsim
