#pragma once

#include <string>

#include "traces/synthetic/workload.hpp"
#include "traces/trace_options.hpp"

namespace bcsim {

// Of workload descriptions. configs/schema.json describes them.
inline constexpr int workload_schema = 1;

// From the path of a JSON description, or from the description itself.
Workload read_workload(const std::string& given);

// Makes `options` stand for the trace of that workload.
void use_workload(const std::string& given, TraceOptions& options);

}  // namespace bcsim
