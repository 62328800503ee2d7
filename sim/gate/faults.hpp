// The known faults of HBase's releases that a configuration can bring out.
#pragma once

#include "sim/gate/transition.hpp"

namespace bcsim::gate {

struct Fault {
  Releases releases;
  bool (*is_brought_out)(const Side&);
  std::string_view what;
  std::string_view step;  // that avoids it; empty if none does
};

std::vector<const Fault*> faults_of(const Side& side);
// Those that the server does not have already.
std::vector<const Fault*> new_faults(const Transition& transition);
Objection leads_into_a_fault(const Transition& transition);

// Why the index that a persistent BucketCache saves must not outlive this change. It does not ask
// whether the cache is persistent, as that is not always known.
std::optional<std::string_view> why_saved_index_harms(const Transition& transition);

}  // namespace bcsim::gate
