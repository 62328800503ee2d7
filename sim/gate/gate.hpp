// Every change that `advise`, `plan` or `tune` prints has passed through here.
#pragma once

#include "sim/gate/steps.hpp"
#include "sim/trials/census.hpp"
#include "sim/trials/outcome.hpp"

namespace bcsim::gate {

struct Approval {
  Procedure apply;
  Procedure undo;
};

class Gate {
 public:
  // `census` must outlive this. `outcome` is today's on the whole trace, if it can be replayed.
  Gate(const ServerConfig& today, const trials::Census& census,
       std::optional<trials::Outcome> outcome, Scope scope);

  // A search asks these two early, to spend no replays on what cannot pass. `outcome` may be an
  // estimate, and must be of the whole trace.
  Objection objection(const ConfigChange& change) const;
  Objection objection(const ConfigChange& change, const trials::Outcome& outcome) const;
  // Whether that second test can object at all.
  bool needs_outcomes() const;
  bool heap_holds_index(const ConfigChange& change, const trials::Outcome& outcome) const;

  // Applies every rule. `outcome` must be exact.
  Expected<Approval> approve(const ConfigChange& change, const trials::Outcome& outcome) const;

 private:
  using ServerRule = std::function<Objection(size_t server, const trials::Census&)>;

  Objection objection(const Transition& transition) const;
  // What is idle on one server may be busy on another, so these rules go server by server.
  Objection on_any_server(const ServerRule& rule) const;

  const Side today_;
  const trials::Census& census_;
  const std::optional<trials::Outcome> outcome_;
  const Scope scope_;
};

}  // namespace bcsim::gate
