// What `plan` prints.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/plan.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim::decision {

// It is for the servers of one set-up.
struct Planned {
  const search::CachePlan& best() const { return search::best_of(plans); }

  const search::Target& target;
  std::vector<search::CachePlan> plans;
  std::vector<ServerConfig> largest;      // one for each plan
  std::optional<search::Measured> today;  // the cache of the site file or the capture
  std::string site_path;
  trials::Replays& replays;
};

inline constexpr std::array<std::string_view, 4> plan_verdicts = {"reached", "unknown", "rejected",
                                                                  "unreachable"};

Decision word_plan(const std::vector<Planned>& groups, const trials::Cluster& cluster);
Json plan_json(const std::vector<Planned>& groups, const trials::Cluster& cluster,
               const Decision& decision);

// The group with the worst verdict, and of those the one that needs the largest cache.
const Planned& deciding_group(const std::vector<Planned>& groups);

// Both the words and the JSON need the rest.

// An outcome of every server, to compare their loads: today's, where that is known.
trials::Outcome load_of(const std::vector<Planned>& groups);
// The server that comes closest to missing the target, or misses it by most.
const trials::Outcome& deciding_server(const search::CachePlan& plan, const Planned& planned);
// Why the reads miss that the largest cache does not answer.
std::string ceiling_cause(const search::CachePlan& plan, const Planned& planned);
// Those of each plan, and each cache that lost to the best.
std::vector<search::Rejection> rejections_of(const Planned& planned);

}  // namespace bcsim::decision
