#include "sim/levers/switches.hpp"

namespace bcsim::levers {

struct InMemory {
  static Candidates propose(const Context& context) {
    Candidates candidates;
    for (const Flip& flip : {Flip{Switch::in_memory, false, Kind::fix, "Stop keeping {} in memory"},
                             Flip{Switch::in_memory, true, Kind::general, "Keep {} in memory"}}) {
      for (auto& [family, candidate] : flipped(context, flip)) {
        candidate.topic = family->name.text();
        candidates.push_back(std::move(candidate));
      }
    }
    return candidates;
  }
};

template Candidates propose<InMemory>(const Context&);

}  // namespace bcsim::levers
