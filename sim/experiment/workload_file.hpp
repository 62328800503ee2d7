#pragma once

#include <string>

#include "traces/synthetic/workload.hpp"

namespace bcsim {

// This versions workload descriptions, which configs/schema.json specifies.
inline constexpr int workload_schema = 1;

// From the path of a JSON description, or from the description itself.
Workload read_workload(const std::string& given);

// Whether `given` is the description itself.
bool is_inline_workload(const std::string& given);
// What messages and results call it.
std::string workload_label(const std::string& given);

}  // namespace bcsim
