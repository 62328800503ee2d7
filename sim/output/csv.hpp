#pragma once

#include <string>
#include <string_view>

#include "sim/output/json.hpp"

namespace bcsim {

inline constexpr std::string_view csv_tables = "runs, windows, size-classes, groups, evictions";

// Throws InputError unless it is one of those.
void require_csv_table(std::string_view table);

// One of `csv_tables` from result JSON. Nested fields get dotted names, and the rows of every table
// but `runs` begin with the run that they belong to.
std::string csv_text(const Json& results, std::string_view table);

}  // namespace bcsim
