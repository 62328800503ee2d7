// What `tune` prints.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/tune.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim::decision {

struct Tuned {
  const search::Target& floors;
  const std::vector<search::Tuning>& tunings;
  std::string site_path;
  trials::Cluster& cluster;  // of one server
  trials::Replays& replays = cluster.groups.front();
};

Decision word_tuning(const Tuned& tuned);
Json tuning_json(const Tuned& tuned, const Decision& decision);

// Both the words and the JSON need the rest.

// What is worse with the settings that are recommended.
std::vector<std::string> costs_of(const search::Tuning& tuning, trials::Replays& replays);
// Those of each tuning, and each cache that lost to the best.
std::vector<search::Rejection> rejections_of(const Tuned& tuned);

// What the recommendation is compared with.
search::Measured today_of(const search::Tuning& tuning, trials::Replays& replays);

}  // namespace bcsim::decision
