#include "sim/server/deployment.hpp"

#include <algorithm>

#include "policies/hbase/first_level.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"

namespace bcsim {
namespace {

std::optional<uint64_t> direct_memory_for(const Server& server, const Site& site) {
  const uint64_t needed = MemoryAccount(server, 0).direct();
  if (needed == 0) return std::nullopt;
  return std::max(rounded_up(needed, gib), site.direct_memory.value_or(0));
}

// The -Xmx under which this server's collector reports at least `heap`.
uint64_t xmx_for(uint64_t heap, const Site& site) {
  if (!site.xmx) return heap;
  if (heap == site.heap) return *site.xmx;
  return rounded_up(
      static_cast<uint64_t>(static_cast<double>(heap) * ratio(*site.xmx, site.heap.value())), gib);
}

// The user's file after a change to it.
struct ChangedFile {
  ChangedFile(const Run& run, const Server& server, bool in_bytes, const Site& site)
      : set(server.properties(in_bytes)), merged(site) {
    // Any of these keys that stays behind could choose another cache or size.
    std::vector<std::string> stale(site_key::choosing_the_cache.begin(),
                                   site_key::choosing_the_cache.end());
    const auto level = site.properties.find(first_level_key);
    const bool is_default = level != site.properties.end() &&
                            level->second == first_levels.front().name &&
                            !site.overrides.contains(first_level_key);
    if (server.policy == run.policy && !is_default) stale.emplace_back(first_level_key);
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

// Nothing if the server would not start with its heap under some collector.
std::optional<Deployment> with_this_heap(const Run& wanted, const Server& server, const Site& site,
                                         uint64_t bucket_blocks) {
  // The parallel collector reports only 8/9 of -Xmx as the heap, and sizes in bytes then weigh
  // more.
  const Jvm least{server.jvm.heap / 8 * 7, server.jvm.direct_memory};
  for (const bool in_bytes : {true, false}) {
    const ChangedFile file(wanted, server, in_bytes, site);
    SiteValues values(file.merged.properties, file.merged.overrides, server.release);
    const Expected<Server> built = Server::from_properties(values, server.jvm);
    if (!built || !Server::from_properties(values, least)) continue;
    const MemoryAccount memory(*built, bucket_blocks);
    if (!memory.holds_index) break;
    Deployment made{*run_of(*built, values, wanted, wanted.conditions), built, file.set,
                    file.remove};
    made.memory = memory;
    made.xmx = xmx_for(server.jvm.heap, site);
    if (built->policy != wanted.policy) {
      RunSpec both = wanted;
      both.policy = built->policy;
      made.as_built = *run_of(*built, values, both, wanted.conditions);
    }
    return made;
  }
  return std::nullopt;
}

Deployment deployment_of(const Run& wanted, const Site& site, const std::optional<Server>& today,
                         uint64_t bucket_blocks) {
  constexpr uint64_t largest_heap = uint64_t{1} << 62;
  SiteValues defaults({}, {}, wanted.release);
  const Server base =
      today ? *today : *Server::from_properties(defaults, {site.heap.value_or(gib)});
  const Expected<Server> expressed = Server::for_run(wanted, base);
  if (!expressed) return {wanted, expressed};

  Server server = *expressed;
  server.jvm.direct_memory = direct_memory_for(server, site);
  if (!site.heap && server.policy == wanted.policy)
    server.jvm.heap = heap_for(server, bucket_blocks);
  while (server.jvm.heap < largest_heap) {
    if (std::optional<Deployment> made = with_this_heap(wanted, server, site, bucket_blocks))
      return *made;
    server.jvm.heap =
        std::max(heap_for(server, bucket_blocks), rounded_up(server.jvm.heap / 16 * 17, gib));
  }
  fail("HBase would not start with {} at {}, whatever its heap", wanted.about().name,
       format_bytes(static_cast<double>(wanted.capacity)));
}

}  // namespace

Expected<Deployment> deploy(const RunSpec& wanted, Conditions conditions, const Site& site,
                            const std::optional<Server>& today, uint64_t bucket_blocks) {
  return Expected<Deployment>::from(
      [&] { return deployment_of(*resolve(wanted, conditions), site, today, bucket_blocks); });
}

Expected<Run> run_of(const Server& server, SiteValues& values, const RunSpec& wanted,
                     Conditions conditions) {
  const PolicyInfo& policy = *wanted.policy;
  RunSpec spec{&policy, server.first.bytes, 0, server.release,
               site_settings(values, policy, conditions.timed)};
  if (server.layout != Server::Layout::heap_only) {
    spec.capacity =
        server.layout == Server::Layout::external ? wanted.capacity : server.second.bytes;
    if (policy.about.tiers > 1) spec.l1_capacity = server.first.bytes;
  }
  for (const auto& [key, value] : wanted.overrides) {
    if (key.starts_with("bcsim.") || is_what_if(key)) spec.overrides[key] = value;
  }
  return resolve(spec, conditions);
}

}  // namespace bcsim
