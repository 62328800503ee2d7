// How to make a change safely, in the order in which to do it.
#pragma once

#include "sim/gate/edits.hpp"
#include "sim/trials/census.hpp"

namespace bcsim::gate {

struct Step {
  bool operator==(const Step&) const = default;

  std::string text;
  std::vector<std::string> lines;  // to paste
  bool is_for_all = false;         // it reaches every server of the cluster, whatever its set-up
};

// What leaves the cache when the steps are taken.
enum class Cooling : uint8_t { none, first_tier, tables, all };

struct Procedure {
  Edits edits;
  std::vector<Step> steps;
  Cooling cooling = Cooling::none;
};

Procedure procedure_for(const Transition& transition, const trials::Census& census, Scope scope);
// The way back, once `made` has been pasted.
Procedure undo_of(const Transition& transition, const Edits& made, const trials::Census& census,
                  Scope scope);

}  // namespace bcsim::gate
