#pragma once

#include <string>

#include "sim/json/json_writer.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {

// This versions the result JSON. Fields are only ever added within a version.
inline constexpr int result_schema = 1;

Json json_of(const TraceSummary& trace);
Json json_of(const std::vector<Settings::Resolved>& settings);
Json json_of(const Range& range);
// Null for the bound.
Json warm_hit_ratio_json(const RunResult& run);
// Which cache a run is: its policy, sizes, release and settings.
Json identity_json(const RunResult& run);
Json json_of(const RunResult& run);
// A run as a point of a curve: its hit ratio, and how that was found.
Json point_json(const RunResult& run);
Json json_of(const Results& results, Json (*run_json)(const RunResult&) = json_of);

}  // namespace bcsim
