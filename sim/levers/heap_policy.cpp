#include <algorithm>

#include "policies/hbase/first_level.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/levers/lever.hpp"

namespace bcsim::levers {

// HBase's other policies evict as LRU does, unless eviction falls behind or data blocks reach them.
struct HeapPolicy {
  static Candidates propose(const Context& context) {
    const Run& run = context.run;
    const auto* const alone =
        std::ranges::find(first_levels, run.about().name, &FirstLevel::policy);
    const Settings::Resolved* const tier = run.setting(first_level_key);
    if (!context.config.release.in(profile::first_level_choice) ||
        (alone == first_levels.end() && tier == nullptr))
      return {};
    Candidates candidates;
    for (const FirstLevel& level : first_levels) {
      if ((level.name != "LRU" && level.name != "TinyLFU") ||
          level.name == (tier != nullptr ? std::string_view(tier->text) : alone->name))
        continue;
      ServerConfig config = with_keys(context.config, {{first_level_key, std::string(level.name)}});
      if (config.stated && tier == nullptr) config.stated->policy = &find_policy(level.policy);
      candidates.push_back(
          {fmt::format("Use {} for the cache on the heap", level.name), Kind::general, config});
      if (level.name == "TinyLFU")
        candidates.back().costs = {
            "TinyLFU has a random element, so the real cache may differ by a point or more."};
    }
    return candidates;
  }
};

template Candidates propose<HeapPolicy>(const Context&);

}  // namespace bcsim::levers
