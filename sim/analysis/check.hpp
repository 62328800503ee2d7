// Compares two results for regressions. docs/metrics.md gives the rules.
#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "sim/analysis/stored_result.hpp"

namespace bcsim {

// A metric may worsen by the larger of the two amounts.
struct Tolerance {
  double absolute = 0;
  double relative = 0;  // a share of the baseline's value
  bool ignored = false;
};

// Besides their settings, runs are told apart by these.
inline constexpr std::array<std::string_view, 3> run_traits = {"policy", "size", "release"};

struct CheckRules {
  std::vector<Tolerance> tolerances;  // one for each of the baseline's metrics, in their order
  std::set<std::string> accepted;     // the run_traits in which a run may differ from its match
};

struct MetricChange {
  enum class Verdict { within, better, worse, vanished };

  Metric metric;
  double baseline;
  std::optional<double> current;  // none if it vanished
  double allowed;
  Verdict verdict;
};

// One of the baseline's runs, against its match.
struct RunCheck {
  std::string name;
  std::vector<MetricChange> metrics;
  std::vector<std::string> faults;  // why it, or one of its metrics, cannot be compared
  std::vector<std::string> changed_settings;
  std::string compared_with;  // the match's name, if it differs in one of run_traits

  bool passed() const;
};

struct Check {
  std::string trace_fault;  // if there is one, no runs are compared
  std::vector<RunCheck> runs;
  std::vector<std::string> new_runs;  // that the baseline lacks

  bool passed() const;
};

Check check_results(const StoredResult& baseline, const StoredResult& current,
                    const CheckRules& rules);

}  // namespace bcsim
