#include "sim/levers/lever.hpp"
#include "sim/server/memory_account.hpp"

namespace bcsim::levers {

// HBase does not count BucketCache's index against the heap, so a large cache can exhaust it.
struct HeapForIndex {
  static Candidates propose(const Context& context) {
    const std::optional<Server> server = real_server(context);
    const uint64_t blocks = context.outcome.bucket_blocks;
    if (!server || MemoryAccount(*server, blocks).holds_index) return {};
    return {{"Enlarge the heap, which is too small for BucketCache's index", Kind::repair,
             with_cache(context.config, shape_of(context.config), {}, blocks)}};
  }
};

template Candidates propose<HeapForIndex>(const Context&);

}  // namespace bcsim::levers
