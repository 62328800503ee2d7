#include "sim/levers/switches.hpp"

namespace bcsim::levers {

// It is never turned on: HBase does not look up most reads of such a family, so no trace has them.
struct DataCaching {
  static Candidates propose(const Context& context) {
    Candidates candidates;
    for (auto& [family, candidate] : flipped(
             context, {Switch::block_cache, false, Kind::general, "Stop caching the data of {}"})) {
      // This is the stronger form of taking the family out of memory, and the other of keeping it.
      candidate.topic = family->name.text();
      candidate.costs = {"Every read of its data then goes to storage, at all hours."};
      if (context.config.has(family->name, Switch::in_memory)) {
        ServerConfig config = *candidate.config;
        config.set(family->name, Switch::in_memory, false);
        candidate.config = config;
        candidate.kind = Kind::fix;
        candidate.title += ", and take it out of memory";
      }
      candidates.push_back(std::move(candidate));
    }
    return candidates;
  }
};

template Candidates propose<DataCaching>(const Context&);

}  // namespace bcsim::levers
