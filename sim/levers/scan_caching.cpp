#include "sim/levers/switches.hpp"

namespace bcsim::levers {

struct ScanCaching {
  static Candidates propose(const Context& context) {
    Candidates candidates = candidates_of(
        context, {{Switch::scan_caching, false, Kind::fix, "Stop scans of {} from caching"}});
    for (Candidate& candidate : candidates) {
      candidate.topic = "all scans";
      candidate.costs.emplace_back("This is up to the clients, and no setting of the server.");
    }
    return candidates;
  }
};

template Candidates propose<ScanCaching>(const Context&);

}  // namespace bcsim::levers
