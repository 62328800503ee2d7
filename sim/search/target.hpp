#pragma once

#include <map>

#include "sim/metrics/result.hpp"

namespace bcsim {

// What a cache must reach: one figure for all reads, a hit ratio for some tables, or both.
struct Target {
  // Takes "0.9", "90%", "500/s" for storage reads, or "TABLE=0.9".
  void add(std::string_view typed);
  bool empty() const { return !hit_ratio && !storage_rate && tables.empty(); }
  std::string describe() const;
  // Throws InputError for a table that the trace does not have.
  void require_tables(const TraceSummary& trace) const;

  // Which end of a run's warm range counts.
  enum class Outlook { at_worst, at_best };
  // By what share of the reads a run beats the target where it comes closest; negative if it falls
  // short. Infinite for an empty target.
  double margin(const RunResult& run, Outlook outlook = Outlook::at_worst) const;

  std::optional<double> hit_ratio;
  std::optional<double> storage_rate;
  std::map<std::string, double> tables;
};

}  // namespace bcsim
