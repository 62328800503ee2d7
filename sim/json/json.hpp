// Names the JSON type without the library's body, which is slow to compile.
#pragma once

#include <nlohmann/json_fwd.hpp>

namespace bcsim {

using Json = nlohmann::ordered_json;

}  // namespace bcsim
