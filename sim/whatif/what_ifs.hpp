// What-ifs: settings of a run that change what reaches the cache, rather than the cache itself.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "policies/settings.hpp"

namespace bcsim {

enum class Switch : uint8_t {
  in_memory,
  block_cache,
  left_out,
  scan_caching,
  data_on_write,
  index_on_write,
  blooms_on_write,
  compacted_on_write,
  prefetch,
  evict_on_close,
};

// Only a trace that follows its store files has those from `flush` on.
enum class RowKind : uint8_t { read, data_read, scan, flush, compaction, write, open, close };

struct SwitchInfo {
  Switch which;
  std::string_view attribute;  // of a table or family; empty if there is none
  std::string_view key;        // for the whole server; empty if there is none
  bool usual;
  RowKind acts_on;
};

// clang-format off
inline constexpr std::array<SwitchInfo, 10> all_switches = {{
    {Switch::in_memory,          "IN_MEMORY",               "",                                     false, RowKind::read},
    {Switch::block_cache,        "BLOCKCACHE",              "",                                     true,  RowKind::data_read},
    {Switch::left_out,           "LEFT_OUT",                "",                                     false, RowKind::read},
    {Switch::scan_caching,       "SCAN_CACHING",            "bcsim.scan.caching",                   true,  RowKind::scan},
    {Switch::data_on_write,      "CACHE_DATA_ON_WRITE",     "hbase.rs.cacheblocksonwrite",          false, RowKind::flush},
    {Switch::index_on_write,     "CACHE_INDEX_ON_WRITE",    "hfile.block.index.cacheonwrite",       false, RowKind::write},
    {Switch::blooms_on_write,    "CACHE_BLOOMS_ON_WRITE",   "hfile.block.bloom.cacheonwrite",       false, RowKind::write},
    {Switch::compacted_on_write, "",                        "hbase.rs.cachecompactedblocksonwrite", false, RowKind::compaction},
    {Switch::prefetch,           "PREFETCH_BLOCKS_ON_OPEN", "hbase.rs.prefetchblocksonopen",        false, RowKind::open},
    {Switch::evict_on_close,     "EVICT_BLOCKS_ON_CLOSE",   "hbase.rs.evictblocksonclose",          false, RowKind::close},
}};
// clang-format on
inline constexpr std::string_view compaction_threshold_key =
    "hbase.rs.cachecompactedblocksonwrite.threshold";
inline constexpr uint64_t no_compaction_threshold = uint64_t{1} << 50;
inline constexpr std::string_view prefetch_delay_key = "hbase.hfile.prefetch.delay";

constexpr const SwitchInfo& about(Switch which) { return all_switches[static_cast<size_t>(which)]; }
constexpr bool needs_files(Switch which) { return about(which).acts_on >= RowKind::flush; }
// The others stand for what the clients do.
constexpr bool is_hbases(Switch which) {
  return which != Switch::left_out && which != Switch::scan_caching;
}

// This attribute is a number, and no switch.
inline constexpr std::string_view block_size_attribute = "BLOCKSIZE";
inline constexpr uint32_t usual_block_size = 64 * kib;
bool is_block_size_key(std::string_view key);

// Gives the NAME of table.NAME.ATTRIBUTE. Throws InputError.
std::string target_in(const std::string& key);
// Also gives the switch, for any such key but that of a block size. Throws InputError.
std::pair<std::string, Switch> parse_table_key(const std::string& key);
std::string table_key(std::string_view target, std::string_view attribute);
// `target` is TABLE or TABLE/FAMILY, or empty for the whole server.
std::string key_of(Switch which, std::string_view target = {});
// All keys for the whole server, with HBase's defaults.
Overrides usual_server_what_ifs();
// From HBase's own properties, where Long.MAX_VALUE or a negative number means that there is none.
std::string compaction_threshold_of(std::string_view property);
bool is_table_key(std::string_view key);
bool is_what_if(std::string_view key);

// The switches that something sets. The others are left to a wider scope.
using Switches = std::map<Switch, bool>;

// What a server's configuration says of the switches.
struct ServerSwitches {
  Switches switches;
  std::optional<uint64_t> compaction_threshold;  // bytes
  std::optional<Nanos> prefetch_delay;
};

// What a pass must find out about a trace before these what-ifs can be replayed.
struct WhatIfNeeds {
  bool scans = false;
  bool files = false;
  bool ranges = false;
  // A prefetch needs a list of all the blocks of these targets, as key_of() takes them.
  std::set<std::string> prefetched;

  bool operator==(const WhatIfNeeds&) const = default;
  WhatIfNeeds operator|(WhatIfNeeds other) const {
    other.prefetched.insert(prefetched.begin(), prefetched.end());
    if (other.prefetched.contains("")) other.prefetched = {""};
    return {scans || other.scans, files || other.files, ranges || other.ranges,
            std::move(other.prefetched)};
  }
};

// Whatever is not given here stays as the trace recorded it.
struct WhatIfs {
  ServerSwitches server;
  std::map<std::string, Switches> targets;
  std::map<std::string, uint32_t> block_sizes;  // by target too
  std::vector<Settings::Resolved> settings;

  // Takes its own keys from `given`. Throws InputError.
  static WhatIfs read(const Overrides& given);

  bool empty() const { return settings.empty(); }
  bool has_only_block_sizes() const { return settings.size() == block_sizes.size(); }
  bool turns_on(Switch which) const;
  WhatIfNeeds needs() const;
};

}  // namespace bcsim
