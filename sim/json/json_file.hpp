#pragma once

#include <string>

#include "sim/json/json.hpp"

namespace bcsim {

// Parses a JSON object, with comments allowed. Refuses a key that is given twice, and a "schema"
// above `newest_schema`. `path` names the text in errors.
Json parse_json(const std::string& text, const std::string& path, int newest_schema);

// The same for a file in any common encoding.
Json read_json_file(const std::string& path, int newest_schema);

}  // namespace bcsim
