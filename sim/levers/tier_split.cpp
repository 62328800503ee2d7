#include <algorithm>

#include "sim/levers/lever.hpp"
#include "sim/server/memory_account.hpp"

namespace bcsim::levers {
namespace {

// Both tiers together keep their memory.
Expected<ServerConfig> with_first_tier(const ServerConfig& config, uint64_t bytes) {
  CacheShape shape = shape_of(config);
  shape.capacity += shape.l1_capacity - bytes;
  shape.l1_capacity = bytes;
  return with_cache(config, shape);
}

}  // namespace

// The second tier is there to keep blocks off the heap, so it keeps at least half of the memory.
struct TierSplit {
  static Candidates propose(const Context& context) {
    const Run& run = context.run;
    const Expected<Server> server = server_of(context.config);
    // An external cache is on other machines, so no memory can move to it.
    if (run.l1_capacity == 0 || (server && server->layout == Server::Layout::external)) return {};
    const uint64_t total = run.capacity + run.l1_capacity;
    const uint64_t grain = context.census.grain();
    // Every read needs the index and bloom blocks, and tables grow.
    const uint64_t room_for_index = rounded_up(2 * context.census.index_and_bloom_bytes, grain);
    const uint64_t least = run.about().splits_by_type ? std::min(room_for_index, total / 2) : 0;

    const Knob knob = [=](const ServerConfig& from) {
      std::vector<ServerConfig> variants;
      for (const uint64_t share : {1, 2, 4, 6, 8, 12, 16, 24, 32}) {
        const uint64_t bytes =
            std::max({total / 64 * share / grain * grain, std::min(grain, total / 2), least});
        if (const Expected<ServerConfig> config = with_first_tier(from, bytes))
          variants.push_back(*config);
      }
      return variants;
    };
    return {{"Move memory between the first tier, on the heap, and the second",
             Kind::fix,
             run.l1_capacity < least ? with_first_tier(context.config, least) : context.config,
             {},
             {knob}}};
  }
};

template Candidates propose<TierSplit>(const Context&);

}  // namespace bcsim::levers
