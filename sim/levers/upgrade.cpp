#include "sim/levers/lever.hpp"

namespace bcsim::levers {

// Releases evict differently, and the newest 2.x has mended most faults of the cache.
struct Upgrade {
  static Candidates propose(const Context& context) {
    ServerConfig config = context.config;
    config.release = Release();
    const std::optional<Releases>& releases = context.run.about().releases;
    if (!releases || context.config.release >= config.release || !config.release.in(*releases))
      return {};
    return {{"Upgrade to HBase " + config.release.name(),
             Kind::fix,
             config,
             {"A release changes more than its cache, and only the cache was replayed."}}};
  }
};

template Candidates propose<Upgrade>(const Context&);

}  // namespace bcsim::levers
