#include "sim/whatif/cache_config.hpp"

#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

std::optional<bool> given_in(const Switches& switches, Switch which) {
  const auto found = switches.find(which);
  return found == switches.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

std::optional<bool> given_for(const Store& store, Switch which, const WhatIfs& what_ifs) {
  for (const std::string& name : {store.name(), store.table}) {
    const auto target = what_ifs.targets.find(name);
    if (target != what_ifs.targets.end() && target->second.contains(which))
      return target->second.at(which);
  }
  return std::nullopt;
}

bool is_cached_with_file(BlockType type) {
  return category_of(type) == Category::data || type == BlockType::index ||
         type == BlockType::leaf_index || type == BlockType::intermediate_index ||
         type == BlockType::bloom || type == BlockType::bloom_chunk;
}

bool CacheConfig::OnWrite::caches(const Access& written, uint64_t input_bytes) const {
  if (!is_cached_with_file(written.type)) return false;
  const bool is_small_compaction =
      compactions_up_to &&
      (input_bytes == 0 ? no_compaction_threshold : input_bytes) <= *compactions_up_to;
  return (written.cause() == Cause::flush ? flushes : is_small_compaction) ||
         (written.category() == Category::index && index) ||
         (written.category() == Category::bloom && blooms);
}

CacheConfig::CacheConfig(const Recorded& recorded, const Store& store, const WhatIfs& what_ifs,
                         Release release) {
  const auto family = [&](Switch which) {
    return given_for(store, which, what_ifs).value_or(store.has(which));
  };
  const auto server = [&](Switch which) {
    return given_in(what_ifs.server.switches, which).value_or(recorded.server_has(which));
  };
  const bool block_cache = family(Switch::block_cache);
  disabled = !block_cache && release.in(profile::uncached_family_ignores_the_rest);
  const auto either = [&](Switch which) { return !disabled && (server(which) || family(which)); };

  left_out = family(Switch::left_out);
  in_memory = !disabled && family(Switch::in_memory);
  caches_data_on_read = block_cache || either(Switch::prefetch);
  scans_cache =
      given_for(store, Switch::scan_caching, what_ifs).value_or(server(Switch::scan_caching));
  prefetches = block_cache && either(Switch::prefetch);
  evicts_on_close = release.in(profile::unassign_overrides_evict_on_close)
                        ? server(Switch::evict_on_close)
                        : either(Switch::evict_on_close);
  on_write = {either(Switch::data_on_write), either(Switch::index_on_write),
              either(Switch::blooms_on_write)};
  if (!disabled && server(Switch::compacted_on_write)) {
    on_write.compactions_up_to = what_ifs.server.compaction_threshold.value_or(
        recorded.server.compaction_threshold.value_or(no_compaction_threshold));
  }
}

}  // namespace bcsim
