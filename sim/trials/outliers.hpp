#pragma once

#include "sim/trials/outcome.hpp"

namespace bcsim::trials {

// A server whose load is far from that of the rest.
struct Outlier {
  std::string server;
  bool is_of_storage = false;  // its reads are like the others', but its storage reads are not
  double factor = 0;           // of the others' median
};

// The heaviest comes first.
std::vector<Outlier> outliers_of(const Outcome& cluster);

}  // namespace bcsim::trials
