// What the levers share that turn a switch on or off, for one family or for the whole server.
#pragma once

#include "sim/levers/lever.hpp"

namespace bcsim::levers {

struct Flip {
  Switch which;
  bool value;
  Kind kind;
  std::string_view title;  // {} stands for a table, or for "all tables"
};

struct Flipped {
  const trials::Family* family;  // null for the whole server
  Candidate candidate;
};

// One for each of the busiest families that it would change, and then one for the whole server.
std::vector<Flipped> flipped(const Context& context, const Flip& flip);
// For a lever that has nothing to add to them.
Candidates candidates_of(const Context& context, std::initializer_list<Flip> flips);

}  // namespace bcsim::levers
