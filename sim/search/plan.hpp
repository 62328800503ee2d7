// The smallest cache that reaches a target.
#pragma once

#include "sim/search/size_search.hpp"

namespace bcsim {

// Whether a cache reaches the target on a running server.
enum class Reach : uint8_t { reached, unknown, unreachable };
inline constexpr std::array<std::string_view, 3> verdict_names = {"reached", "unknown",
                                                                  "unreachable"};

struct CachePlan : SizeSearch {
  // Places in `curve`, which is never empty.
  size_t knee = 0;
  size_t ceiling = 0;  // the most that the replay gets; a running server may get more
  std::string ceiling_cause;
  // The reads of a trace that could narrow the answer, where it is wide or unknown.
  std::optional<double> longer_capture;

  Reach verdict() const;
};

struct Plan {
  Target target;
  TraceSummary trace;
  std::vector<std::string> warnings;
  std::vector<uint64_t> overview;  // sizes that all caches were offered
  std::vector<CachePlan> caches;
  std::optional<RunResult> today;  // the cache of the site file or the capture

  // That with the best verdict, and then the least memory.
  const CachePlan& best() const;
};

// One for each cache to plan for, at the largest size to consider: the --size given, or else one
// that holds every block. The size that a site file gives is the one in question, and no limit.
std::vector<Run> caches_to_plan(const Search& search);

Plan plan_capacity(Search& search, const std::vector<Run>& caches, const Target& target);

}  // namespace bcsim
