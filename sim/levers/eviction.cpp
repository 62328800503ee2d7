#include "sim/levers/lever.hpp"

namespace bcsim::levers {
namespace {

using Factors = std::vector<std::pair<const char*, const char*>>;

Knob factor_knob(const char* accept_key, const char* min_key, const Factors& factors) {
  std::vector<Overrides> choices;
  for (const auto& [accept, min] : factors)
    choices.push_back({{accept_key, accept}, {min_key, min}});
  return knob_of(choices);
}

// No priority is left with nothing.
Knob share_knob(std::string_view prefix, std::string_view suffix) {
  std::vector<Overrides> choices;
  for (const int memory : {25, 5, 15, 40}) {
    for (const int single : {25, 5, 15, 40, 55}) {
      Overrides& keys = choices.emplace_back();
      for (const auto& [priority, percent] :
           {std::pair("single", single), {"multi", 100 - single - memory}, {"memory", memory}})
        keys[fmt::format("{}.{}.{}", prefix, priority, suffix)] = fmt::to_string(percent / 100.0);
    }
  }
  return knob_of(choices);
}

}  // namespace

// A live server goes on inserting while it evicts, so the factors always leave it some room.
struct Eviction {
  static Candidates propose(const Context& context) {
    constexpr const char* bucket_accept = "hbase.bucketcache.acceptfactor";
    constexpr const char* extra_free = "hbase.bucketcache.extrafreefactor";
    constexpr const char* lru_accept = "hbase.lru.blockcache.acceptable.factor";
    const auto has = [&](const char* key) { return context.run.setting(key) != nullptr; };
    std::vector<Knob> knobs;
    if (has(bucket_accept)) {
      knobs = {factor_knob(bucket_accept, "hbase.bucketcache.minfactor",
                           {{"0.95", "0.85"}, {"0.95", "0.9"}, {"0.97", "0.93"}, {"0.98", "0.95"}}),
               knob_of({{{extra_free, "0.1"}},
                        {{extra_free, "0"}},
                        {{extra_free, "0.05"}},
                        {{extra_free, "0.25"}}}),
               share_knob("hbase.bucketcache", "factor")};
    }
    if (has(lru_accept)) {
      knobs.push_back(
          factor_knob(lru_accept, "hbase.lru.blockcache.min.factor",
                      {{"0.95", "0.9"}, {"0.99", "0.95"}, {"0.99", "0.97"}, {"0.99", "0.98"}}));
    }
    if (has("hbase.lru.blockcache.single.percentage"))
      knobs.push_back(share_knob("hbase.lru.blockcache", "percentage"));
    if (knobs.empty()) return {};
    return {{"Tune the eviction factors and priority shares",
             Kind::general,
             context.config,
             {},
             knobs}};
  }
};

template Candidates propose<Eviction>(const Context&);

}  // namespace bcsim::levers
