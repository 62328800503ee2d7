#pragma once

#include "sim/analysis/counter_summary.hpp"
#include "sim/json/json.hpp"

namespace bcsim {

Json counter_json(const CounterSummary& summary);
std::string counter_text(const CounterSummary& summary);

}  // namespace bcsim
