// What two sets of captures leave out, and a verdict on them therefore does not cover.
#pragma once

#include "sim/verify/pairing.hpp"

namespace bcsim::verify {

struct BlindSpots {
  // A change may act on more than these captures show.
  bool may_hide_an_effect() const { return !still_filling.empty() || !quiet_tables.empty(); }

  // These three name servers.
  std::vector<std::string> only_before;
  std::vector<std::string> only_after;
  std::vector<std::string> still_filling;
  std::vector<std::string> renamed;       // each as "old1 with new1"
  std::vector<std::string> quiet_tables;  // they were busy before, and are hardly read after
  bool is_reversed = false;               // the later captures are the older ones
};

// `earlier` and `later` are each cluster's load under its own set-up.
BlindSpots blind_spots(const trials::Cluster& before, const trials::Outcome& earlier,
                       const trials::Cluster& after, const trials::Outcome& later);

}  // namespace bcsim::verify
