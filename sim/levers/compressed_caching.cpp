#include <algorithm>

#include "sim/levers/lever.hpp"

namespace bcsim::levers {

struct CompressedCaching {
  static Candidates propose(const Context& context) {
    const auto is_compressed = [](const trials::Family& family) {
      return std::ranges::any_of(family.blocks, [](const trials::Blocks& blocks) {
        return blocks.disk_size < blocks.size;
      });
    };
    if (context.run.setting(site_key::compressed) == nullptr || context.run.caches_compressed() ||
        std::ranges::none_of(context.census.families, is_compressed))
      return {};
    return {
        {.title = "Cache the data blocks compressed",
         .config = with_keys(context.config, {{site_key::compressed, "true"}}),
         .costs = {"It costs CPU, as every hit then unpacks its block. Try it on one server first, "
                   "and watch that server's CPU and latency."},
         .makes_room = true}};
  }
};

template Candidates propose<CompressedCaching>(const Context&);

}  // namespace bcsim::levers
