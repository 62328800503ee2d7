#include "sim/whatif/recorded.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/whatif/cache_config.hpp"

namespace bcsim {
namespace {

bool value_in(const Switches& switches, Lever lever) {
  const auto found = switches.find(lever);
  return found == switches.end() ? about(lever).usual : found->second;
}

// As Hadoop reads a flag: whatever is neither word is the default.
void take_flag(Switches& switches, Lever lever, const ServerSetup::Properties& properties,
               std::string_view key) {
  const auto found = properties.find(std::string(key));
  if (found == properties.end()) return;
  const std::string word = lower_case(trim(found->second));
  switches[lever] = word == "true" || (word != "false" && about(lever).usual);
}

ServerLevers server_levers(const ServerSetup& setup) {
  Overrides numbers = usual_server_what_ifs();
  for (const auto& [key, value] : setup.properties) {
    if (key == compaction_threshold_key) numbers[key] = compaction_threshold_of(value);
    if (key == prefetch_delay_key) numbers[key] = value;
  }
  ServerLevers levers =
      at_place("the trace's set-up", [&] { return WhatIfs::read(numbers).server; });
  for (const LeverInfo& info : all_levers)
    take_flag(levers.switches, info.lever, setup.properties, info.key);
  return levers;
}

const ServerSetup::Properties* stated_attributes(const TraceSummary& trace, const Store& store) {
  if (!trace.setup) return nullptr;
  const auto table = trace.setup->families.find(store.table);
  if (table == trace.setup->families.end()) return nullptr;
  const auto family = table->second.find(store.family);
  return family == table->second.end() ? nullptr : &family->second;
}

std::optional<Lever> lever_behind(const Access& insert) {
  if (insert.cause() == Cause::prefetch) return Lever::prefetch;
  if (insert.category() != Category::data) return std::nullopt;
  if (insert.cause() == Cause::flush) return Lever::data_on_write;
  if (insert.cause() == Cause::compaction) return Lever::compacted_on_write;
  return std::nullopt;
}

}  // namespace

uint64_t Store::occasions(Lever lever) const {
  switch (about(lever).acts_on) {
    case Occasion::read:
      return reads;
    case Occasion::data_read:
      return data_reads;
    case Occasion::scan:
      return scan_reads;
    case Occasion::flush:
      return flushed_blocks;
    case Occasion::compaction:
      return compacted_blocks;
    case Occasion::write:
      return flushed_blocks + compacted_blocks;
    case Occasion::open:
      return opens;
    case Occasion::close:
      return closes;
  }
  return 0;
}

bool Store::has(Lever lever) const { return value_in(attributes, lever); }

bool Recorded::server_has(Lever lever) const { return value_in(server.switches, lever); }

bool Recorded::can_vary(Lever lever, bool value, const Store* store) const {
  if (store ? about(lever).attribute.empty() || store->table.empty() : about(lever).key.empty())
    return false;
  if (value && (lever == Lever::block_cache || lever == Lever::scan_caching)) return false;
  WhatIfs what_ifs;
  (store ? what_ifs.targets[store->name()] : what_ifs.server.switches)[lever] = value;
  return std::ranges::any_of(stores, [&](const Store& one) {
    return one.occasions(lever) > 0 &&
           CacheConfig(*this, one, what_ifs, {}) != CacheConfig(*this, one, {}, {});
  });
}

StoreCounter::Counts& StoreCounter::counts_of(const Access& row) {
  if (row.tenant >= counts_.size()) counts_.resize(row.tenant + 1);
  std::vector<Counts>& families = counts_[row.tenant];
  if (row.family >= families.size()) families.resize(row.family + 1);
  families[row.family].has_rows = true;
  return families[row.family];
}

void StoreCounter::add(const Access& row) {
  if (row.op == Op::evict_file && after_close_ && row.block == close_.block)
    counts_of(close_).seen[Lever::evict_on_close] = true;
  if (row.op == Op::evict || row.op == Op::evict_file || row.op == Op::restart) return;
  Counts& counts = counts_of(row);
  Store& store = counts.store;
  if (row.op == Op::read) {
    const bool is_data = row.category() == Category::data;
    ++store.reads;
    store.in_memory_reads += row.in_memory() ? 1 : 0;
    store.data_reads += is_data ? 1 : 0;
    store.caching_data_reads += is_data && row.caching() ? 1 : 0;
    return;
  }
  follows_files_ |= row.op >= Op::written;
  if (row.op == Op::insert) {
    if (const auto lever = lever_behind(row)) counts.seen[*lever] = true;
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

// A lever was the server's if its effect shows in every store that gave it the occasion.
void StoreCounter::infer_server_levers(Recorded& recorded) const {
  for (const LeverInfo& info : all_levers) {
    size_t could = 0;
    size_t did = 0;
    for (const Store& store : recorded.stores) {
      const bool seen = counts_[store.tenant][store.family_id].seen.contains(info.lever);
      could += seen || store.occasions(info.lever) > 0 ? 1 : 0;
      did += seen ? 1 : 0;
    }
    if (did > 0 && (did == could || info.attribute.empty()))
      recorded.server.switches[info.lever] = true;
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
  if (trace.setup) {
    recorded.server = server_levers(*trace.setup);
  } else {
    infer_server_levers(recorded);
  }
  for (Store& store : recorded.stores) {
    store.attributes[Lever::in_memory] = 2 * store.in_memory_reads > store.reads;
    store.attributes[Lever::block_cache] = store.data_reads == 0 || store.caching_data_reads > 0;
    for (const auto& [lever, on] : counts_[store.tenant][store.family_id].seen)
      store.attributes[lever] = !recorded.server_has(lever);
    if (const auto* const stated = stated_attributes(trace, store)) {
      for (const LeverInfo& info : all_levers)
        take_flag(store.attributes, info.lever, *stated, info.attribute);
    }
  }
  return recorded;
}

}  // namespace bcsim
