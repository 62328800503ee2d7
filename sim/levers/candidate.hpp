// A lever is one thing that an operator can change. It proposes candidates, and decides nothing.
#pragma once

#include <functional>

#include "sim/trials/census.hpp"
#include "sim/trials/outcome.hpp"

namespace bcsim::levers {

// The server that levers start from.
struct Context {
  const ServerConfig& config;
  const Run& run;
  const trials::Census& census;
  const trials::Outcome& outcome;
};

// Gives the variants of a configuration that differ from it in settings that belong together.
using Knob = std::function<std::vector<ServerConfig>(const ServerConfig&)>;

struct Candidate {
  enum class Kind : uint8_t {
    repair,   // the server is at risk without it, so it need save nothing
    fix,      // mends one fault of the set-up
    general,  // helps whatever the fault, and so may only hide one
    more_memory,
  };

  std::string title;
  Kind kind = Kind::fix;
  // A lever that cannot be tried gives the reason here.
  Expected<ServerConfig> config;
  std::vector<std::string> costs;  // sentences on what no replay shows
  // A search turns these, starting from `config`. They are all that `tune` uses.
  std::vector<Knob> knobs;
  // Only one candidate of a topic is advised: the first, unless a later one is clearly better.
  std::string topic = title;
  // It reads blocks ahead, which a running cache may have held anyway.
  bool fills_an_empty_cache = false;
  // It lets the cache hold more blocks, which a short trace may not fill. More memory always does.
  bool makes_room = kind == Kind::more_memory;
  // It adds what the change needs beside `config`, which depends on the changes made with it.
  std::function<ServerConfig(const ServerConfig&)> complete;
};

using Candidates = std::vector<Candidate>;

}  // namespace bcsim::levers
