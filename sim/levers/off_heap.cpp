#include "policies/hbase/profile.hpp"
#include "sim/levers/lever.hpp"
#include "sim/levers/slot_keys.hpp"
#include "sim/server/memory_account.hpp"

namespace bcsim::levers {

struct OffHeap {
  static Candidates propose(const Context& context) {
    const std::optional<Server> server = real_server(context);
    if (!server || server->layout != Server::Layout::heap_only ||
        !server->release.in(profile::bucket_cache))
      return {};
    const uint64_t today = context.run.capacity;
    const CacheShape shape{&policy_of(Server::Layout::combined), rounded_up(2 * today, mib), today};
    return {{"Cache the data blocks off the heap, in twice the space", Kind::more_memory,
             Expected<ServerConfig>::from([&] {
               const Run cache = *run_of(*with_cache(context.config, shape));
               return *with_cache(context.config, shape,
                                  slots_for_all(cache, context.run, context.census));
             })}};
  }
};

template Candidates propose<OffHeap>(const Context&);

}  // namespace bcsim::levers
