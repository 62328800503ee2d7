#include "policies/hbase/first_level.hpp"
#include "sim/levers/lever.hpp"

namespace bcsim::levers {

struct OnHeap {
  static Candidates propose(const Context& context) {
    const std::optional<Server> server = real_server(context);
    if (!server || server->engine != "offheap") return {};
    const CacheShape shape{&find_policy(first_levels.front().policy),
                           context.run.capacity + context.run.l1_capacity};
    return {{"Move the whole cache onto the heap, where no slots waste space",
             Kind::general,
             with_cache(context.config, shape),
             {"A larger cache on the heap makes more work for the garbage collector."}}};
  }
};

template Candidates propose<OnHeap>(const Context&);

}  // namespace bcsim::levers
