#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/restart.hpp"

namespace bcsim::decision {

// `cooling` is for a change whose cost could not be replayed.
Sentences restart_sentences(const std::optional<search::RestartCost>& cost, gate::Cooling cooling);

// It is null where there is no cost.
Json restart_json(const std::optional<search::RestartCost>& cost);

}  // namespace bcsim::decision
