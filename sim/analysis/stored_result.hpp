// What a check needs of the JSON that run, curve and fleet write.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sim/json/json.hpp"

namespace bcsim {

struct Metric {
  enum class Kind { ratio, milliseconds, count };

  std::string name;
  std::string pointer;  // to its place in a run's JSON
  Kind kind;
  bool higher_is_better;
  double absolute_tolerance;  // by default
  double relative_tolerance = 0;
  bool required = true;  // a run fails if it lacks this and the baseline has it
};

// The metrics of a whole run.
const std::vector<Metric>& run_metrics();
// A table's hit ratio is named with this, a dot, and the table's name.
inline constexpr std::string_view table_metrics = "hit_ratio.table";

struct StoredRun {
  std::string policy;
  uint64_t capacity = 0;
  uint64_t l1_capacity = 0;
  std::string release;  // empty for a policy that is not HBase's
  std::map<std::string, std::string> settings;
  uint64_t reads = 0;
  // By name. A metric that the run has no place for is absent; one that is null has no value.
  std::map<std::string, std::optional<double>> metrics;
};

struct StoredResult {
  // Throws InputError if the JSON is not a result with at least one run.
  explicit StoredResult(const Json& json);

  std::string fingerprint;
  uint64_t trace_reads = 0;
  std::vector<StoredRun> runs;
  std::vector<Metric> metrics;  // run_metrics(), then one for each table
};

}  // namespace bcsim
