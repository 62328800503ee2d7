#include "sim/server/sizing.hpp"

#include <algorithm>

#include "policies/hbase/first_level.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

// An unknown limit stays unknown while nothing more is asked of it.
std::optional<uint64_t> direct_memory_for(const Server& server, const Server& base) {
  const std::optional<uint64_t>& limit = base.jvm.direct_memory;
  const uint64_t used = server.direct_use();
  const bool is_share = server.layout == Server::Layout::slab;
  if (used <= base.direct_use() && (limit ? used < *limit : !is_share)) return limit;
  const uint64_t spare = direct_buffers_beside(base);
  if (used + spare <= limit.value_or(0)) return limit;
  return rounded_up(used + spare,
                    spare < threshold::direct_buffers ? threshold::least_direct_buffers : gib);
}

bool starts_with_heap(ServerConfig config, uint64_t xmx) {
  config.jvm.heap =
      static_cast<uint64_t>(static_cast<double>(xmx) * threshold::least_reported_heap);
  return bool{server_of(config)};
}

// Any of these keys that stayed behind could choose another cache or size.
ServerConfig with_tiers_of(const Server& server, bool in_bytes, ServerConfig config) {
  for (const char* const key : site_key::choosing_the_cache) config.site.erase(key);
  const auto level = config.site.find(first_level_key);
  if (server.layout == Server::Layout::heap_only && level != config.site.end() &&
      level->second != first_levels.front().name)
    config.site.erase(level);
  for (const auto& [key, value] : server.properties(in_bytes)) config.site[key] = value;
  config.jvm = server.jvm;
  return config;
}

// A tier that keeps its size keeps the keys that the user wrote for it.
ServerConfig with_own_keys(ServerConfig config, const ServerConfig& base) {
  const Server built = *server_of(config);
  const auto restore = [&](std::span<const char* const> keys) {
    ServerConfig restored = config;
    for (const char* const key : keys) {
      restored.site.erase(key);
      if (base.site.contains(key)) restored.site[key] = base.site.at(key);
    }
    const Expected<Server> same = server_of(restored);
    if (same && same->builds_the_same_cache(built) && same->engine == built.engine)
      config = std::move(restored);
  };
  const std::span keys(site_key::choosing_the_cache);
  restore(keys.first(site_key::first_tier_keys));
  restore(keys.subspan(site_key::first_tier_keys));
  return config;
}

// A size in bytes is exact under every collector, so it is tried first. But a master that reads
// the same file checks it against its own heap.
std::optional<ServerConfig> with_this_jvm(const Server& server, const ServerConfig& base,
                                          uint64_t bucket_blocks) {
  for (const bool in_bytes : {true, false}) {
    const ServerConfig config = with_tiers_of(server, in_bytes, base);
    const Expected<Server> built = server_of(config);
    if (!built || !starts_with_heap(config, server.jvm.xmx)) continue;
    if (config.site.contains(site_key::cache_bytes) && !base.site.contains(site_key::cache_bytes) &&
        !starts_with_heap(config, threshold::small_master_heap))
      continue;
    if (!MemoryAccount(*built, bucket_blocks).holds_index) break;
    return with_own_keys(config, base);
  }
  return std::nullopt;
}

ServerConfig with_tiers(const Run& wanted, const Server& base, const ServerConfig& config,
                        uint64_t bucket_blocks) {
  constexpr uint64_t largest_heap = uint64_t{1} << 61;
  Server server = Server::for_run(wanted, base);
  server.jvm.direct_memory = direct_memory_for(server, base);
  if (server.jvm.heap_is_assumed && server.policy == wanted.policy)
    server.jvm = server.jvm.with_xmx(xmx_for(server, bucket_blocks));
  while (server.jvm.xmx < largest_heap) {
    if (std::optional<ServerConfig> made = with_this_jvm(server, config, bucket_blocks)) {
      made->stated.reset();
      const CacheShape built = shape_of(*made);
      if (server.layout == Server::Layout::external) {
        made->stated = {built.policy, wanted.capacity, built.l1_capacity};
      } else if (built.policy != wanted.policy) {
        made->stated = {wanted.policy, built.capacity};
      }
      return *made;
    }
    server.jvm =
        server.jvm.with_xmx(std::max(xmx_for(server, bucket_blocks), next_xmx(server.jvm)));
  }
  fail("HBase would not start with {} at {}, whatever its heap", wanted.about().name,
       format_bytes(static_cast<double>(wanted.capacity)));
}

}  // namespace

Expected<ServerConfig> with_cache(const ServerConfig& config, const CacheShape& shape,
                                  const Overrides& settings, uint64_t bucket_blocks) {
  return Expected<ServerConfig>::from([&] {
    ServerConfig changed = config;
    changed.stated = shape;
    const Run wanted = *run_of(changed, settings);
    for (const auto& [key, value] : settings) {
      const Settings::Resolved* const resolved = wanted.setting(key);
      if (resolved == nullptr) continue;
      if (!shape.policy->about.releases || key.starts_with("bcsim.")) {
        changed.assumed[key] = value;
      } else if (resolved->text.empty()) {
        changed.site.erase(key);
      } else {
        changed.site[std::string(key_in(config.release, resolved->setting))] = resolved->text;
      }
    }
    if (why_hbase_lacks(wanted)) return changed;
    return with_tiers(wanted, *server_of(config), changed, bucket_blocks);
  });
}

}  // namespace bcsim
