// Writes JSON a piece at a time, so that a long array is never held as a tree or as text.
#pragma once

#include <functional>
#include <string>

#include "sim/json/json.hpp"

namespace bcsim {

using ItemSink = std::function<void(const Json&)>;

// Stands for the array whose items `list` gives, each time that it is called. Only the functions
// below understand such a value. `list` is kept until the program ends.
Json deferred_array(std::function<void(const ItemSink&)> list);
// `array` may be deferred.
void for_each_item(const Json& array, const ItemSink& take);

// The text is indented and ends with a newline. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& json);
// The file appears whole or not at all. "-" is standard output.
void write_json(const std::string& path, const Json& json);

}  // namespace bcsim
