#include "sim/server/deployment.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "policies/hbase/first_level.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"

namespace bcsim {
namespace {

// For HDFS and RPC buffers, which share the direct memory with the cache.
constexpr uint64_t spare_direct_memory = gib;

uint64_t rounded_up(uint64_t bytes, uint64_t unit) { return (bytes + unit - 1) / unit * unit; }

// In whole GiB, unless the cache would then be so small a share that HBase turns it off.
uint64_t heap_for(const Server& server) {
  const uint64_t cache = server.cache_on_heap();
  const double share = std::clamp(0.8 - std::round(server.memstore_share * 100) / 100, 0.005, 0.4);
  return rounded_up(static_cast<uint64_t>(static_cast<double>(cache) / share),
                    std::clamp(std::bit_floor(cache) * kib, mib, gib));
}

std::optional<uint64_t> direct_memory_for(const Server& server, const Site& site) {
  if (server.cache_in_direct_memory() == 0) return std::nullopt;
  return std::max(rounded_up(server.cache_in_direct_memory() + spare_direct_memory, gib),
                  site.direct_memory.value_or(0));
}

// The user's file after a change to it.
struct ChangedFile {
  ChangedFile(const Run& run, const Server& server, bool in_bytes, const Site& site)
      : set(server.properties(in_bytes)), merged(site) {
    // Any of these keys that stays behind could choose another cache or size.
    std::vector<std::string> stale(site_key::choosing_the_cache.begin(),
                                   site_key::choosing_the_cache.end());
    if (server.policy == run.policy) stale.emplace_back(first_level_key);
    for (const auto& [key, value] : setting_properties(run)) {
      if (value.empty()) {
        stale.push_back(key);
      } else if (!sets(key)) {
        set.emplace_back(key, value);
      }
    }
    for (const std::string& key : stale) {
      if (merged.properties.erase(key) > 0 && !sets(key)) remove.push_back(key);
      merged.overrides.erase(key);
    }
    for (const auto& [key, value] : set) {
      merged.properties[key] = value;
      merged.overrides.erase(key);
    }
  }

  bool sets(const std::string& key) const {
    return std::ranges::find(set, key, &PropertyList::value_type::first) != set.end();
  }

  PropertyList set;
  std::vector<std::string> remove;
  Site merged;
};

// The run of `policy` that the merged file gives, with the settings that only bcsim has.
Run run_from(SiteValues& values, const Server& built, const PolicyInfo& policy, const Run& wanted) {
  RunSpec spec{&policy, built.first.bytes, 0, built.release,
               site_settings(values, policy, wanted.conditions.timed)};
  if (built.layout != Server::Layout::heap_only) {
    spec.capacity = built.layout == Server::Layout::external ? wanted.capacity : built.second.bytes;
    if (policy.about.tiers > 1) spec.l1_capacity = built.first.bytes;
  }
  for (const auto& [key, value] : wanted.overrides) {
    if (key.starts_with("bcsim.") || is_what_if(key)) spec.overrides[key] = value;
  }
  return *resolve(spec, wanted.conditions);
}

// Nothing if the server would not start with its heap under some collector.
std::optional<Deployment> with_this_heap(const Run& wanted, const Server& server,
                                         const Site& site) {
  // The parallel collector reports only 8/9 of -Xmx as the heap, and sizes in bytes then weigh
  // more.
  const Jvm least{server.jvm.heap / 8 * 7, server.jvm.direct_memory};
  for (const bool in_bytes : {true, false}) {
    const ChangedFile file(wanted, server, in_bytes, site);
    SiteValues values(file.merged.properties, file.merged.overrides, server.release);
    const Expected<Server> built = Server::from_properties(values, server.jvm);
    if (!built || !Server::from_properties(values, least)) continue;
    Deployment made{run_from(values, *built, *wanted.policy, wanted), built, file.set, file.remove};
    if (built->policy != wanted.policy)
      made.as_built = run_from(values, *built, *built->policy, wanted);
    return made;
  }
  return std::nullopt;
}

Deployment deployment_of(const Run& wanted, const Site& site, const std::optional<Server>& today) {
  constexpr uint64_t largest_heap = uint64_t{1} << 62;
  SiteValues defaults({}, {}, wanted.release);
  const Server base =
      today ? *today : *Server::from_properties(defaults, {site.heap.value_or(gib)});
  const Expected<Server> expressed = Server::for_run(wanted, base);
  if (!expressed) return {wanted, expressed};

  Server server = *expressed;
  server.jvm.direct_memory = direct_memory_for(server, site);
  if (!site.heap && server.policy == wanted.policy) server.jvm.heap = heap_for(server);
  while (server.jvm.heap < largest_heap) {
    if (std::optional<Deployment> made = with_this_heap(wanted, server, site)) return *made;
    server.jvm.heap = std::max(heap_for(server), rounded_up(server.jvm.heap / 16 * 17, gib));
  }
  fail("HBase would not start with {} at {}, whatever its heap", wanted.about().name,
       format_bytes(static_cast<double>(wanted.capacity)));
}

}  // namespace

Expected<Deployment> deploy(const RunSpec& wanted, Conditions conditions, const Site& site,
                            const std::optional<Server>& today) {
  return Expected<Deployment>::from(
      [&] { return deployment_of(*resolve(wanted, conditions), site, today); });
}

}  // namespace bcsim
