// What `plan` prints.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/plan.hpp"
#include "sim/trials/replays.hpp"

namespace bcsim::decision {

struct Planned {
  const search::Target& target;
  const std::vector<search::CachePlan>& plans;
  const std::vector<ServerConfig>& largest;  // one for each plan
  std::optional<search::Measured> today;     // the cache of the site file or the capture
  std::string site_path;
  trials::Replays& replays;
};

inline constexpr std::array<std::string_view, 4> plan_verdicts = {"reached", "unknown", "rejected",
                                                                  "unreachable"};

Decision word_plan(const Planned& planned);
Json plan_json(const Planned& planned, const Decision& decision);

// Both the words and the JSON need the rest.

// Why the reads miss that the largest cache does not answer.
std::string ceiling_cause(const search::CachePlan& plan, const Planned& planned);
// Those of each plan, and each cache that lost to the best.
std::vector<search::Rejection> rejections_of(const Planned& planned);

}  // namespace bcsim::decision
