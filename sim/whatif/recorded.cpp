#include "sim/whatif/recorded.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/expected.hpp"
#include "common/text.hpp"

namespace bcsim {
namespace {

bool value_in(const Switches& switches, Switch which) {
  const auto found = switches.find(which);
  return found == switches.end() ? about(which).usual : found->second;
}

// As Hadoop reads a flag: whatever is neither word is the default.
void take_flag(Switches& switches, Switch which, const ServerSetup::Properties& properties,
               std::string_view key) {
  const auto found = properties.find(std::string(key));
  if (found == properties.end()) return;
  const std::string word = lower_case(trim(found->second));
  switches[which] = word == "true" || (word != "false" && about(which).usual);
}

ServerSwitches server_switches(const ServerSetup& setup) {
  Overrides numbers = usual_server_what_ifs();
  for (const auto& [key, value] : setup.properties) {
    if (key == compaction_threshold_key) numbers[key] = compaction_threshold_of(value);
    if (key == prefetch_delay_key) numbers[key] = value;
  }
  ServerSwitches switches =
      at_place("the trace's set-up", [&] { return WhatIfs::read(numbers).server; });
  for (const SwitchInfo& info : all_switches)
    take_flag(switches.switches, info.which, setup.properties, info.key);
  return switches;
}

void add_differences(std::set<Switch>& mixed, const Switches& one, const Switches& other) {
  for (const SwitchInfo& info : all_switches) {
    if (value_in(one, info.which) != value_in(other, info.which)) mixed.insert(info.which);
  }
}

std::optional<Switch> switch_behind(const Access& insert) {
  if (insert.cause() == Cause::prefetch) return Switch::prefetch;
  if (insert.category() != Category::data) return std::nullopt;
  if (insert.cause() == Cause::flush) return Switch::data_on_write;
  if (insert.cause() == Cause::compaction) return Switch::compacted_on_write;
  return std::nullopt;
}

}  // namespace

void take_attributes(Switches& switches, const ServerSetup::Properties& stated) {
  for (const SwitchInfo& info : all_switches) {
    take_flag(switches, info.which, stated, info.attribute);
    take_flag(switches, info.which, stated, info.key);
  }
}

std::set<Switch> pinned_in(const ServerSetup::Properties& stated) {
  std::set<Switch> pinned;
  for (const SwitchInfo& info : all_switches) {
    if (stated.contains(std::string(info.key))) pinned.insert(info.which);
  }
  return pinned;
}

std::optional<uint32_t> block_size_in(const ServerSetup::Properties& stated) {
  const auto found = stated.find(std::string(block_size_attribute));
  if (found == stated.end()) return std::nullopt;
  const auto bytes = Expected<uint64_t>::from([&] { return parse_bytes(found->second); });
  if (!bytes || *bytes == 0 || *bytes > gib) return std::nullopt;
  return *bytes;
}

std::optional<uint32_t> block_size_for(const Store& store, const WhatIfs& what_ifs) {
  for (const std::string& name : {store.name(), store.table}) {
    if (what_ifs.block_sizes.contains(name)) return what_ifs.block_sizes.at(name);
  }
  return std::nullopt;
}

uint64_t Store::rows_for(Switch which) const {
  switch (about(which).acts_on) {
    case RowKind::read:
      return reads;
    case RowKind::data_read:
      return data_reads;
    case RowKind::scan:
      return scan_reads;
    case RowKind::flush:
      return flushed_blocks;
    case RowKind::compaction:
      return compacted_blocks;
    case RowKind::write:
      return flushed_blocks + compacted_blocks;
    case RowKind::open:
      return opens;
    case RowKind::close:
      return closes;
  }
  return 0;
}

bool Store::has(Switch which) const { return value_in(attributes, which); }

bool Recorded::server_has(Switch which) const { return value_in(server.switches, which); }

StoreCounter::Counts& StoreCounter::counts_of(const Access& row) {
  if (row.tenant >= counts_.size()) counts_.resize(row.tenant + 1);
  std::vector<Counts>& families = counts_[row.tenant];
  if (row.family >= families.size()) families.resize(row.family + 1);
  families[row.family].has_rows = true;
  return families[row.family];
}

void StoreCounter::add(const Access& row) {
  if (row.op == Op::evict_file && after_close_ && row.block == close_.block)
    counts_of(close_).seen[Switch::evict_on_close] = true;
  if (row.op == Op::evict || row.op == Op::evict_file || row.op == Op::restart) return;
  Counts& counts = counts_of(row);
  Store& store = counts.store;
  if (row.op == Op::read) {
    const bool is_data = row.category() == Category::data;
    ++store.reads;
    store.in_memory_reads += row.in_memory() ? 1 : 0;
    store.data_reads += is_data ? 1 : 0;
    store.caching_data_reads += is_data && row.caching() ? 1 : 0;
    const bool is_first = is_data && (row.flags & Access::first_use_flag) != 0;
    store.first_reads += is_first ? 1 : 0;
    store.stepped_first_reads += is_first && row.untyped() ? 1 : 0;
    return;
  }
  follows_files_ |= row.op >= Op::written;
  if (row.op == Op::insert) {
    if (const auto which = switch_behind(row)) counts.seen[*which] = true;
  } else if (row.op == Op::written) {
    store.flushed_blocks += row.cause() == Cause::flush ? 1 : 0;
    store.compacted_blocks += row.cause() == Cause::compaction ? 1 : 0;
  } else if (row.op == Op::open) {
    ++store.opens;
  } else if (row.op == Op::close) {
    after_close_ = closes_with_region(row);
    store.closes += after_close_ ? 1 : 0;
    close_ = row;
  }
}

void StoreCounter::add_scan(const Access& read) {
  counts_of(read).store.scan_reads += read.caching() ? 1 : 0;
}

// A switch was the server's if its effect shows in every store that has rows for it to act on.
void StoreCounter::infer_server_switches(Recorded& recorded) const {
  for (const SwitchInfo& info : all_switches) {
    size_t could = 0;
    size_t did = 0;
    for (const Store& store : recorded.stores) {
      const bool seen = counts_[store.tenant][store.family_id].seen.contains(info.which);
      could += seen || store.rows_for(info.which) > 0 ? 1 : 0;
      did += seen ? 1 : 0;
    }
    if (did > 0 && (did == could || info.attribute.empty()))
      recorded.server.switches[info.which] = true;
  }
}

Recorded StoreCounter::finish(const TraceSummary& trace) {
  Recorded recorded{.follows_files = follows_files_};
  for (size_t tenant = 0; tenant < counts_.size(); ++tenant) {
    for (size_t family = 0; family < counts_[tenant].size(); ++family) {
      if (!counts_[tenant][family].has_rows) continue;
      Store& store = recorded.stores.emplace_back(counts_[tenant][family].store);
      store.tenant = static_cast<TenantId>(tenant);
      store.family_id = static_cast<FamilyId>(family);
      store.table = trace.tenants[tenant];
      store.family = trace.families[family];
    }
  }
  if (trace.has_totals)
    recorded.unsampled_tables.insert(trace.tenants.begin(), trace.tenants.end());
  for (const Store& store : recorded.stores) recorded.unsampled_tables.erase(store.table);
  const std::vector<ServerSetup> setups =
      trace.setup ? std::vector{*trace.setup} : trace.merged_setups;
  std::set<Switch> mixed;
  if (!setups.empty()) {
    recorded.server = server_switches(setups.front());
    for (const ServerSetup& setup : setups)
      add_differences(mixed, recorded.server.switches, server_switches(setup).switches);
  } else {
    infer_server_switches(recorded);
  }
  for (Store& store : recorded.stores) {
    store.attributes[Switch::in_memory] = 2 * store.in_memory_reads > store.reads;
    store.attributes[Switch::block_cache] = store.data_reads == 0 || store.caching_data_reads > 0;
    for (const auto& [which, on] : counts_[store.tenant][store.family_id].seen)
      store.attributes[which] = !recorded.server_has(which);
    store.mixed = mixed;
    bool is_stated = false;
    for (const ServerSetup& setup : setups) {
      const auto* const stated = setup.find(store.table, store.family);
      if (stated == nullptr) continue;
      const Switches earlier = store.attributes;
      take_attributes(store.attributes, *stated);
      store.pinned.merge(pinned_in(*stated));
      if (std::exchange(is_stated, true)) add_differences(store.mixed, earlier, store.attributes);
    }
  }
  return recorded;
}

}  // namespace bcsim
