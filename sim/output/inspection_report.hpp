#pragma once

#include <string>

#include "sim/analysis/inspection.hpp"
#include "sim/output/json.hpp"

namespace bcsim {

Json inspection_json(const Inspection& found);
std::string inspection_text(const Inspection& found);

}  // namespace bcsim
