#include "policies/hbase/profile.hpp"
#include "sim/levers/switches.hpp"

namespace bcsim::levers {

struct EvictOnClose {
  static Candidates propose(const Context& context) {
    const Release release = context.config.release;
    Candidates candidates;
    for (const Flip& flip : {Flip{Switch::evict_on_close, false, Kind::fix,
                                  "Keep the blocks of {} when a region closes"},
                             Flip{Switch::evict_on_close, true, Kind::general,
                                  "Evict the blocks of {} when a region closes"}}) {
      for (auto& [family, candidate] : flipped(context, flip)) {
        if (family != nullptr && release.in(profile::unassign_overrides_evict_on_close)) {
          candidate.config = Expected<ServerConfig>::refused(
              fmt::format("HBase {} ignores a family's EVICT_BLOCKS_ON_CLOSE", release.name()));
        }
        candidates.push_back(std::move(candidate));
      }
    }
    return candidates;
  }
};

template Candidates propose<EvictOnClose>(const Context&);

}  // namespace bcsim::levers
