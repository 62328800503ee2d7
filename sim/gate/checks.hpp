// What an operator must check before a change, because no trace shows it.
#pragma once

#include "sim/gate/steps.hpp"

namespace bcsim::gate {

// These steps come first, as each may show that the change is not for this cluster.
std::vector<Step> checks_before(const Transition& transition, const Edits& edits);

}  // namespace bcsim::gate
