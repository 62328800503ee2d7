// Compares two results for regressions. docs/ci.md gives the rules.
#pragma once

#include <string>
#include <vector>

#include "sim/analysis/stored_result.hpp"

namespace bcsim {

// A metric may worsen by the larger of the two amounts.
struct Tolerance {
  double absolute = 0;
  double relative = 0;  // a share of the baseline's value
  bool ignored = false;
};

// One for each of checked_metrics(), in its order.
using Tolerances = std::vector<Tolerance>;

struct MetricChange {
  enum class Verdict { within, better, worse };

  const Metric* metric;
  double baseline;
  double current;
  double allowed;
  Verdict verdict;
};

// One of the baseline's runs, against its match.
struct RunCheck {
  std::string name;
  std::vector<MetricChange> metrics;
  std::vector<std::string> faults;  // why it, or one of its metrics, cannot be compared
  std::vector<std::string> changed_settings;

  bool passed() const;
};

struct Check {
  std::string trace_fault;  // if there is one, no runs are compared
  std::vector<RunCheck> runs;
  std::vector<std::string> new_runs;  // that the baseline lacks

  bool passed() const;
};

Check check_results(const StoredResult& baseline, const StoredResult& current,
                    const Tolerances& tolerances);

}  // namespace bcsim
