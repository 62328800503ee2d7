#include "sim/whatif/what_ifs.hpp"

#include <algorithm>
#include <mutex>
#include <set>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim {
namespace {

constexpr std::string_view table_prefix = "table.";

// HBase refuses a BLOCKSIZE outside these bounds.
constexpr uint64_t least_block_size = kib;
constexpr uint64_t largest_block_size = 16 * mib;

constexpr std::string_view needs_the_data =
    "its effect depends on the keys and values, which no trace holds. Try it on a copy of the "
    "table, and capture that";
constexpr std::string_view changes_the_cells =
    "it changes which cells the files hold, and no trace shows cells";
constexpr std::array<std::pair<std::string_view, std::string_view>, 10> fixed_attributes = {{
    {"COMPRESSION", needs_the_data},
    {"COMPRESSION_COMPACT", needs_the_data},
    {"DATA_BLOCK_ENCODING", needs_the_data},
    {"INDEX_BLOCK_ENCODING", needs_the_data},
    {"BLOOMFILTER", needs_the_data},
    {"TTL", changes_the_cells},
    {"VERSIONS", changes_the_cells},
    {"MIN_VERSIONS", changes_the_cells},
    {"KEEP_DELETED_CELLS", changes_the_cells},
    {"CACHE_DATA_IN_L1", "bcsim does not model it"},
}};

// A Setting only points to its key, and results keep their settings for good.
std::string_view lasting(const std::string& key) {
  static std::mutex mutex;
  static std::set<std::string> keys;
  const std::scoped_lock lock(mutex);
  return *keys.insert(key).first;
}

bool has_any(const WhatIfs& what_ifs, auto&& test) {
  return std::ranges::any_of(what_ifs.server.switches, test) ||
         std::ranges::any_of(what_ifs.targets, [&](const auto& target) {
           return std::ranges::any_of(target.second, test);
         });
}

}  // namespace

// A name may hold dots, and an attribute never does.
std::string target_in(const std::string& key) {
  const size_t dot = key.rfind('.');
  if (dot <= table_prefix.size())
    fail("'{}' is not table.NAME.ATTRIBUTE, as table.orders.IN_MEMORY is", key);
  return key.substr(table_prefix.size(), dot - table_prefix.size());
}

std::pair<std::string, Switch> parse_table_key(const std::string& key) {
  const std::string target = target_in(key);
  const std::string attribute = key.substr(key.rfind('.') + 1);
  std::vector<std::string> known = {std::string(block_size_attribute)};
  for (const SwitchInfo& info : all_switches) {
    if (info.attribute.empty()) continue;
    if (info.attribute == attribute) return {target, info.which};
    known.emplace_back(info.attribute);
  }
  std::string upper = attribute;
  std::ranges::transform(upper, upper.begin(), [](unsigned char c) { return std::toupper(c); });
  for (const auto& [name, why] : fixed_attributes) {
    if (name == upper) fail("{}: HBase has that attribute, but it cannot be varied: {}", key, why);
  }
  fail("{}: a table has no attribute '{}'{}", key, attribute, suggestion(upper, known));
}

std::string table_key(std::string_view target, std::string_view attribute) {
  return fmt::format("{}{}.{}", table_prefix, target, attribute);
}

std::string key_of(Switch which, std::string_view target) {
  if (target.empty()) return std::string(about(which).key);
  return table_key(target, about(which).attribute);
}

Overrides usual_server_what_ifs() {
  Overrides usual;
  for (const SwitchInfo& info : all_switches) {
    if (!info.key.empty()) usual.emplace(info.key, fmt::format("{}", info.usual));
  }
  usual.emplace(compaction_threshold_key, std::to_string(no_compaction_threshold));
  usual.emplace(prefetch_delay_key, "1000");
  return usual;
}

std::string compaction_threshold_of(std::string_view property) {
  const std::string none = std::to_string(no_compaction_threshold);
  const std::string_view value = trim(property);
  return value.starts_with('-') || value.size() > none.size() ? none : std::string(value);
}

bool is_table_key(std::string_view key) { return key.starts_with(table_prefix); }

bool is_block_size_key(std::string_view key) {
  return is_table_key(key) && key.substr(key.rfind('.') + 1) == block_size_attribute;
}

bool is_what_if(std::string_view key) {
  static const Overrides keys = usual_server_what_ifs();
  return is_table_key(key) || keys.contains(key);
}

WhatIfs WhatIfs::read(const Overrides& given) {
  WhatIfs found;
  Settings settings(given, {}, false);
  for (const auto& [key, value] : given) {
    if (!is_what_if(key)) continue;
    // There is no default: a key that is not given is as the trace recorded it.
    Setting setting{.key = lasting(key)};
    if (is_block_size_key(key)) {
      setting.min = least_block_size;
      setting.max = largest_block_size;
      found.block_sizes[target_in(key)] = static_cast<uint32_t>(settings.bytes(setting));
    } else if (is_table_key(key)) {
      const auto [target, which] = parse_table_key(key);
      found.targets[target][which] = settings.flag(setting);
    } else if (key == compaction_threshold_key) {
      found.server.compaction_threshold = settings.bytes(setting);
    } else if (key == prefetch_delay_key) {
      setting.max = INT32_MAX;
      found.server.prefetch_delay = static_cast<Nanos>(settings.count(setting)) * millisecond;
    } else {
      const Switch which = std::ranges::find(all_switches, key, &SwitchInfo::key)->which;
      found.server.switches[which] = settings.flag(setting);
    }
  }
  found.settings = settings.resolved();
  return found;
}

bool WhatIfs::turns_on(Switch which) const {
  return has_any(*this, [&](const auto& set) { return set.first == which && set.second; });
}

WhatIfNeeds WhatIfs::needs() const {
  WhatIfNeeds needs{
      .scans = has_any(*this, [](const auto& set) { return set.first == Switch::scan_caching; }),
      .files = server.compaction_threshold || server.prefetch_delay ||
               has_any(*this, [](const auto& set) { return needs_files(set.first); }),
      .ranges = !block_sizes.empty()};
  const auto prefetches = [](const Switches& switches) {
    return switches.contains(Switch::prefetch) && switches.at(Switch::prefetch);
  };
  if (prefetches(server.switches)) needs.prefetched.emplace();
  for (const auto& [target, switches] : targets) {
    if (prefetches(switches)) needs.prefetched.insert(target);
  }
  return needs;
}

}  // namespace bcsim
