#include "sim/server/server.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "policies/hbase/first_level.hpp"
#include "policies/hbase/java/arithmetic.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim {
namespace {

using Layout = Server::Layout;

struct LayoutOfPolicy {
  std::string_view policy;
  Layout layout;
};
// A layout's first row is the whole of it. A later one is its second tier alone.
constexpr std::array<LayoutOfPolicy, 6> layouts = {{{"combined", Layout::combined},
                                                    {"victim", Layout::victim},
                                                    {"double", Layout::slab},
                                                    {"inclusive", Layout::external},
                                                    {"bucket", Layout::combined},
                                                    {"slab", Layout::slab}}};

// The float from which HBase gets `part` exactly, if there is one, and else the nearest.
float share_giving(uint64_t part, uint64_t whole) {
  const auto nearest = static_cast<float>(static_cast<double>(part) / static_cast<double>(whole));
  for (const float share :
       {nearest, std::nextafter(nearest, 0.0F), std::nextafter(nearest, 1.0F)}) {
    if (java::float_product(static_cast<int64_t>(whole), share) == static_cast<int64_t>(part))
      return share;
  }
  return nearest;
}

bool has_one_size_for_both_tiers(const Server& server) {
  return server.layout == Layout::combined &&
         server.release.in(profile::bucket_size_covers_both_tiers);
}

}  // namespace

const PolicyInfo& policy_of(Layout layout) {
  return find_policy(std::ranges::find(layouts, layout, &LayoutOfPolicy::layout)->policy);
}

// Among bcsim's own settings, only delays and the seed leave a cache as HBase builds it.
std::optional<std::string> why_hbase_lacks(const Run& run) {
  if (!run.about().releases) return fmt::format("HBase has no '{}' cache", run.about().name);
  for (const Settings::Resolved& resolved : run.settings) {
    const Setting& setting = resolved.setting;
    if (!setting.key.starts_with("bcsim.") || setting.timed_only || setting.key == "bcsim.seed" ||
        is_what_if(setting.key) || lower_case(resolved.text) == setting.fallback)
      continue;
    return fmt::format("HBase has no {} cache with {}={}", run.about().name, setting.key,
                       resolved.text);
  }
  return std::nullopt;
}

Jvm Jvm::with_xmx(uint64_t bytes) const {
  const auto reported = static_cast<uint64_t>(__uint128_t{bytes} * heap / xmx);
  return {reported, direct_memory, bytes, heap_is_assumed};
}

Server Server::for_run(const Run& run, const Server& base) {
  Server server{.release = run.release,
                .jvm = base.jvm,
                .policy = run.policy,
                .first = {run.capacity},
                .memstore_share = base.memstore_share,
                .free_share = base.free_share,
                .offheap_memstore = base.offheap_memstore};
  const auto* const row = std::ranges::find(layouts, run.about().name, &LayoutOfPolicy::policy);
  if (row == layouts.end()) return server;
  server.layout = row->layout;
  server.policy = &policy_of(row->layout);
  server.second = {run.capacity};
  server.first = {run.about().tiers > 1                 ? run.l1_capacity
                  : has_one_size_for_both_tiers(server) ? run.capacity / 7
                                                        : base.first.bytes};
  if (const Settings::Resolved* setting = run.setting(site_key::engine))
    server.engine = setting->text;
  return server;
}

PropertyList Server::properties(bool in_bytes) const {
  // Twice the share at which HBase turns the whole cache off.
  constexpr double least_share = 0.0002;
  PropertyList list;
  const auto set = [&](std::string_view key, const auto& value) {
    list.emplace_back(key, fmt::format("{}", value));
  };
  const uint64_t on_heap =
      std::max(first.bytes, static_cast<uint64_t>(least_share * static_cast<double>(jvm.heap)));
  set(site_key::cache_share, share_giving(on_heap, jvm.heap));
  if (in_bytes && release.in(profile::cache_bytes_key)) set(site_key::cache_bytes, on_heap);

  const auto* const level =
      std::ranges::find(first_levels, policy->about.name, &FirstLevel::policy);
  if (level != first_levels.end() && level != first_levels.begin())
    set(first_level_key, level->name);
  if (layout == Layout::external) set(site_key::external, true);
  if (layout == Layout::slab)
    set(site_key::slab_share, share_giving(second.bytes, jvm.direct_memory.value()));
  if (!engine.empty()) {
    const bool covers_both = has_one_size_for_both_tiers(*this);
    const uint64_t bytes = second.bytes + (covers_both ? first.bytes : 0);
    // HBase would take a smaller number for a share of the heap.
    if (bytes < mib) fail("{} cannot be below 1 MiB", site_key::bucket_size);
    set(site_key::engine, engine);
    set(site_key::bucket_size, share_giving(bytes, mib));
    if (covers_both) set(site_key::combined_share, share_giving(second.bytes, bytes));
    if (layout == Layout::victim) set(site_key::combined, false);
  }
  return list;
}

bool Server::builds_the_same_cache(const Server& other) const {
  return policy == other.policy && first.bytes == other.first.bytes &&
         second.bytes == other.second.bytes;
}

}  // namespace bcsim
