// Which earlier server each later one is, and the other way round.
#pragma once

#include "sim/trials/cluster.hpp"

namespace bcsim::verify {

// Null if `other` has no server of this one's name. `own` is the cluster that it belongs to.
const trials::Member* namesake(const trials::Member& server, const trials::Cluster& own,
                               const trials::Cluster& other);

// Servers that have one set-up in their own captures, and one in the others.
struct Pairing {
  Pairing(std::vector<trials::Member*> members, const trials::Replays& group,
          const trials::Replays& counterpart)
      : own(std::move(members), group), other(counterpart) {}

  trials::Replays own;
  const trials::Replays& other;
};

// A server without a namesake takes the other cluster's set-up only if that has just one, and if
// the server is set up like one that has a namesake, or none has. Throws InputError if none is
// paired.
std::deque<Pairing> pairings(trials::Cluster& own, const trials::Cluster& other);

}  // namespace bcsim::verify
