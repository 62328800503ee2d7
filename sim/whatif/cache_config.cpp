#include "sim/whatif/cache_config.hpp"

#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

std::optional<bool> given_in(const Switches& switches, Lever lever) {
  const auto found = switches.find(lever);
  return found == switches.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

std::optional<bool> given_for(const Store& store, Lever lever, const WhatIfs& what_ifs) {
  for (const std::string& name : {store.name(), store.table}) {
    const auto target = what_ifs.targets.find(name);
    if (target != what_ifs.targets.end() && target->second.contains(lever))
      return target->second.at(lever);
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
  const auto family = [&](Lever lever) {
    return given_for(store, lever, what_ifs).value_or(store.has(lever));
  };
  const auto server = [&](Lever lever) {
    return given_in(what_ifs.server.switches, lever).value_or(recorded.server_has(lever));
  };
  const bool block_cache = family(Lever::block_cache);
  disabled = !block_cache && release.in(profile::uncached_family_ignores_the_rest);
  const auto either = [&](Lever lever) { return !disabled && (server(lever) || family(lever)); };

  left_out = family(Lever::left_out);
  in_memory = !disabled && family(Lever::in_memory);
  caches_data_on_read = block_cache || either(Lever::prefetch);
  scans_cache =
      given_for(store, Lever::scan_caching, what_ifs).value_or(server(Lever::scan_caching));
  prefetches = block_cache && either(Lever::prefetch);
  evicts_on_close = release.in(profile::unassign_overrides_evict_on_close)
                        ? server(Lever::evict_on_close)
                        : either(Lever::evict_on_close);
  on_write = {either(Lever::data_on_write), either(Lever::index_on_write),
              either(Lever::blooms_on_write)};
  if (!disabled && server(Lever::compacted_on_write)) {
    on_write.compactions_up_to = what_ifs.server.compaction_threshold.value_or(
        recorded.server.compaction_threshold.value_or(no_compaction_threshold));
  }
}

}  // namespace bcsim
