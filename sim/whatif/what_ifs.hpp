// What-ifs: settings of a run that change what reaches the cache, rather than the cache itself.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "policies/settings.hpp"

namespace bcsim {

enum class Lever : uint8_t {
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
enum class Occasion : uint8_t { read, data_read, scan, flush, compaction, write, open, close };

struct LeverInfo {
  Lever lever;
  std::string_view attribute;  // of a table or family; empty if there is none
  std::string_view key;        // for the whole server; empty if there is none
  bool usual;
  Occasion acts_on;
};

// clang-format off
inline constexpr std::array<LeverInfo, 10> all_levers = {{
    {Lever::in_memory,          "IN_MEMORY",               "",                                     false, Occasion::read},
    {Lever::block_cache,        "BLOCKCACHE",              "",                                     true,  Occasion::data_read},
    {Lever::left_out,           "LEFT_OUT",                "",                                     false, Occasion::read},
    {Lever::scan_caching,       "SCAN_CACHING",            "bcsim.scan.caching",                   true,  Occasion::scan},
    {Lever::data_on_write,      "CACHE_DATA_ON_WRITE",     "hbase.rs.cacheblocksonwrite",          false, Occasion::flush},
    {Lever::index_on_write,     "CACHE_INDEX_ON_WRITE",    "hfile.block.index.cacheonwrite",       false, Occasion::write},
    {Lever::blooms_on_write,    "CACHE_BLOOMS_ON_WRITE",   "hfile.block.bloom.cacheonwrite",       false, Occasion::write},
    {Lever::compacted_on_write, "",                        "hbase.rs.cachecompactedblocksonwrite", false, Occasion::compaction},
    {Lever::prefetch,           "PREFETCH_BLOCKS_ON_OPEN", "hbase.rs.prefetchblocksonopen",        false, Occasion::open},
    {Lever::evict_on_close,     "EVICT_BLOCKS_ON_CLOSE",   "hbase.rs.evictblocksonclose",          false, Occasion::close},
}};
// clang-format on
inline constexpr std::string_view compaction_threshold_key =
    "hbase.rs.cachecompactedblocksonwrite.threshold";
inline constexpr uint64_t no_compaction_threshold = uint64_t{1} << 50;
inline constexpr std::string_view prefetch_delay_key = "hbase.hfile.prefetch.delay";

constexpr const LeverInfo& about(Lever lever) { return all_levers[static_cast<size_t>(lever)]; }
constexpr bool needs_files(Lever lever) { return about(lever).acts_on >= Occasion::flush; }

// `target` is TABLE or TABLE/FAMILY, or empty for the whole server.
std::string key_of(Lever lever, std::string_view target = {});
// All keys for the whole server, with HBase's defaults.
Overrides usual_server_what_ifs();
// From HBase's own properties, where Long.MAX_VALUE or a negative number means that there is none.
std::string compaction_threshold_of(std::string_view property);
bool is_table_key(std::string_view key);
bool is_what_if(std::string_view key);

// The levers that something sets. The others are left to a wider scope.
using Switches = std::map<Lever, bool>;

// What a server's configuration says of the levers.
struct ServerLevers {
  Switches switches;
  std::optional<uint64_t> compaction_threshold;  // bytes
  std::optional<Nanos> prefetch_delay;
};

// What a pass must find out about a trace before these what-ifs can be replayed.
struct WhatIfNeeds {
  bool scans = false;
  bool files = false;

  bool operator==(const WhatIfNeeds&) const = default;
  WhatIfNeeds operator|(WhatIfNeeds other) const {
    return {scans || other.scans, files || other.files};
  }
};

// Whatever is not given here stays as the trace recorded it.
struct WhatIfs {
  ServerLevers server;
  std::map<std::string, Switches> targets;
  std::vector<Settings::Resolved> settings;

  // Takes its own keys from `given`. Throws InputError.
  static WhatIfs read(const Overrides& given);

  bool empty() const { return settings.empty(); }
  bool turns_on(Lever lever) const;
  WhatIfNeeds needs() const;
};

}  // namespace bcsim
