#pragma once

#include <limits>
#include <map>

#include "sim/thresholds.hpp"
#include "sim/trials/outcome.hpp"

namespace bcsim::search {

struct Peak : Stretch {
  Nanos start = 0;  // as the trace's file has it
  double margin = std::numeric_limits<double>::infinity();
};

// What a cache must reach: one figure for all reads, a hit ratio for some tables, or both.
struct Target {
  // Takes "0.9", "90%", "500/s" for storage reads, or "TABLE=0.9".
  void add(std::string_view typed);
  bool empty() const { return !hit_ratio && !storage_rate && tables.empty(); }
  std::string describe() const;
  // Throws InputError for a table that the trace does not have.
  void require_tables(const TraceSummary& trace) const;

  // Which end of an outcome's warm range counts.
  enum class Outlook { at_worst, at_best };
  // By what share of the reads an outcome beats the target where it comes closest; negative if it
  // falls short. Infinite for an empty target.
  double margin(const trials::Outcome& outcome, Outlook outlook = Outlook::at_worst) const;
  // The server of a cluster for which that margin is least.
  const trials::Outcome& tightest_server(const trials::Outcome& outcome,
                                         Outlook outlook = Outlook::at_worst) const;
  // It reads one server's timeline. The peak has no time if no stretch can be judged.
  Peak worst_stretch(const trials::Outcome& outcome, Outlook outlook = Outlook::at_worst) const;
  double shortfall(const trials::Outcome& outcome) const { return std::max(0.0, -margin(outcome)); }

  std::optional<double> hit_ratio;
  std::optional<double> storage_rate;
  std::map<std::string, double> tables;
  Nanos peak = 0;  // above 0, the figure for all reads is for every stretch of this length
  bool is_for_each_server = false;  // otherwise it is for a cluster's sum
};

// Whether a table has enough reads that a change of some points in its hit ratio is no chance.
inline bool can_judge(const trials::Counts& table, const trials::Outcome& outcome) {
  return table.reads >= threshold::reads_to_judge_a_table * outcome.read_weight;
}

}  // namespace bcsim::search
