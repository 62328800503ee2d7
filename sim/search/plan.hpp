// The smallest cache that reaches a target.
#pragma once

#include "sim/search/search.hpp"

namespace bcsim {

struct Target {
  // "0.9", "90%", or "500/s" for storage reads.
  static Target parse(std::string_view typed);
  std::string describe() const;
  // By what share of its reads a run beats the target; negative if it falls short.
  double margin(const RunResult& run) const;

  double value = 0;
  bool is_storage_rate = false;
};

struct CachePlan {
  std::vector<RunResult> curve;  // every size replayed, ascending; not empty
  std::optional<Advice> advice;  // none if no size reaches the target
  // Places in `curve`.
  size_t knee = 0;
  size_t ceiling = 0;
  std::string ceiling_cause;
};

struct Plan {
  Target target;
  TraceSummary trace;
  std::vector<std::string> warnings;
  std::vector<uint64_t> overview;  // sizes that all caches were offered
  std::vector<CachePlan> caches;

  // That which needs the least memory; null if none reaches the target.
  const Advice* best() const;
};

// One for each cache to plan for, at the largest size to consider: the --size given, or else one
// that holds every block. The size that a site file gives is the one in question, and no limit.
std::vector<Run> caches_to_plan(const Search& search);

Plan plan_capacity(Search& search, const std::vector<Run>& caches, const Target& target);

}  // namespace bcsim
