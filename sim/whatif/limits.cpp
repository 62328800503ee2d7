#include "sim/whatif/limits.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "sim/whatif/cache_config.hpp"

namespace bcsim {
namespace {

constexpr std::array<std::string_view, 8> row_kind_names = {
    "read",       "read of data",        "caching scan", "flush",
    "compaction", "flush or compaction", "open file",    "closing region"};

void require_files(std::string_view key, const Recorded& recorded) {
  if (recorded.follows_files) return;
  fail(
      "{} cannot be varied on this trace. Like any of version 1, it has the blocks that were "
      "cached, but not the files that were written, opened and closed. Capture with `java -jar "
      "bcsim-agent.jar`, or use --workload or `bcsim generate --file-events`",
      key);
}

// `target` is empty for the whole server.
void check_switch(const std::string& target, Switch which, bool value, const Recorded& recorded,
                  std::vector<std::string>& warnings) {
  const std::string key = key_of(which, target);
  if (needs_files(which)) require_files(key, recorded);
  if (which == Switch::scan_caching && recorded.hides_scans)
    fail(
        "{} cannot be varied: this sample has no read that is marked as a scan's; use the whole "
        "trace",
        key);
  std::vector<const Store*> stores;
  for (const Store& store : recorded.stores) {
    if (target.empty() || store.is_named(target)) stores.push_back(&store);
  }
  if (stores.empty()) return;
  const auto any = [&](auto&& test) {
    return std::ranges::any_of(stores, [&](const Store* store) { return test(*store); });
  };

  // Each row says whether it is in memory, but the other switches go by what was recorded.
  if (which != Switch::in_memory && any([&](auto& store) { return store.mixed.contains(which); })) {
    fail(
        "{} cannot be varied with --interleave, as the servers' set-ups differ in it; replay each "
        "by itself",
        key);
  }
  for (const Store* store : stores) {
    if (!store->pinned.contains(which) || store->has(which) == value) continue;
    fail("{} would not take effect on {}, whose stores have their own value of {}", key,
         store->name(), about(which).key);
  }
  if (which == Switch::block_cache && value &&
      any([&](auto& store) { return !store.has(which); })) {
    fail(
        "{}=true cannot be replayed: '{}' cached no data while the trace was recorded, and HBase "
        "then makes most reads without a look-up, which no trace sees. Turn it on, and capture "
        "again",
        key, target);
  }
  if (which == Switch::scan_caching && value &&
      !any([](auto& store) { return store.scan_reads > 0; }) &&
      any([](auto& store) { return store.caching_data_reads < store.data_reads; })) {
    fail(
        "{}=true cannot be replayed: no scan cached while the trace was recorded, and a trace does "
        "not tell such a scan from a compaction",
        key);
  }
  if (!any([&](auto& store) { return store.rows_for(which) > 0; })) {
    warnings.push_back(fmt::format("{} changes nothing, as the trace has no {} for it to act on",
                                   key, row_kind_names[static_cast<size_t>(about(which).acts_on)]));
  }
}

void check_block_size(const std::string& target, uint32_t size, const Recorded& recorded,
                      double sample_rate) {
  for (const Store& store : recorded.stores) {
    if (!store.is_named(target)) continue;
    if (const auto why = why_not_recut(store, size, recorded.has_ranges, sample_rate))
      fail("{} cannot be varied: {}", table_key(target, block_size_attribute), *why);
  }
}

std::vector<std::pair<std::string, std::string>> keys_with_targets(const WhatIfs& what_ifs) {
  std::vector<std::pair<std::string, std::string>> keys;
  for (const Settings::Resolved& resolved : what_ifs.settings) {
    const std::string key(resolved.setting.key);
    if (is_table_key(key)) keys.emplace_back(key, target_in(key));
  }
  return keys;
}

}  // namespace

std::optional<std::string> why_not_recut(const Store& store, uint32_t block_size, bool has_ranges,
                                         double sample_rate) {
  if (!has_ranges) {
    return "the trace does not say which bytes of each block were used. Capture again with this "
           "release's `java -jar bcsim-agent.jar`, or use --workload or `bcsim generate "
           "--file-events`";
  }
  if (!store.shape) return fmt::format("for {}, {}", store.name(), store.why_no_shape);
  if (sample_rate < 1 && block_size > store.shape->block_size) {
    return "a larger block joins neighbours, and a sample lacks most of those. Capture all blocks, "
           "with --sample 1";
  }
  return std::nullopt;
}

std::map<std::string, std::string> absent_targets(const WhatIfs& what_ifs,
                                                  const Recorded& recorded) {
  std::vector<std::string> names;
  for (const Store& store : recorded.stores) {
    if (!store.table.empty()) names.insert(names.end(), {store.table, store.name()});
  }
  const bool has_families = std::ranges::any_of(
      recorded.stores, [](const Store& store) { return !store.family.empty(); });
  std::map<std::string, std::string> absent;
  for (const auto& [key, target] : keys_with_targets(what_ifs)) {
    if (std::ranges::find(names, target) != names.end()) continue;
    const bool lacks_families = !has_families && target.find('/') != std::string::npos;
    if (recorded.unsampled_tables.contains(target.substr(0, target.find('/')))) {
      absent[key] =
          fmt::format("{}: the sample has no block of that table; take a larger one", key);
    } else if (names.empty()) {
      absent[key] = fmt::format("{}: the trace names no tables; it needs a tenant column", key);
    } else {
      absent[key] = fmt::format("{}: the trace has no {} '{}'{}", key,
                                lacks_families ? "families, and no table" : "table or family",
                                target, suggestion(target, names));
    }
  }
  return absent;
}

std::vector<std::string> check_what_ifs(const WhatIfs& what_ifs, const Recorded& recorded,
                                        Release release, double sample_rate) {
  std::vector<std::string> warnings;
  for (const auto& [target, size] : what_ifs.block_sizes)
    check_block_size(target, size, recorded, sample_rate);
  for (const auto& [which, value] : what_ifs.server.switches)
    check_switch("", which, value, recorded, warnings);
  for (const auto& [target, switches] : what_ifs.targets) {
    for (const auto& [which, value] : switches)
      check_switch(target, which, value, recorded, warnings);
  }
  if (what_ifs.server.compaction_threshold) require_files(compaction_threshold_key, recorded);
  if (what_ifs.server.prefetch_delay) require_files(prefetch_delay_key, recorded);
  if (std::ranges::all_of(recorded.stores, [&](const Store& store) {
        return store.reads == 0 || CacheConfig(recorded, store, what_ifs, release).left_out;
      }))
    fail("every table that has reads is left out, so there is nothing to measure");
  return warnings;
}

}  // namespace bcsim
