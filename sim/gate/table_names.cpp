#include "sim/gate/table_names.hpp"

#include <algorithm>

namespace bcsim::gate {
namespace {

struct SystemTables {
  std::string_view prefix;
  std::string_view owner;
};
constexpr std::array<SystemTables, 7> system_tables = {{{"hbase:", "HBase"},
                                                        {"backup:system", "HBase"},
                                                        {".META.", "HBase"},
                                                        {"-ROOT-", "HBase"},
                                                        {"_acl_", "HBase"},
                                                        {"SYSTEM.", "Phoenix"},
                                                        {"SYSTEM:", "Phoenix"}}};

// HBase allows letters of any script, which are above ASCII here.
bool has_only(std::string_view name, std::string_view marks) {
  return !name.empty() && std::ranges::all_of(name, [&](unsigned char byte) {
    return byte >= 128 || std::isalnum(byte) != 0 ||
           marks.find(static_cast<char>(byte)) != marks.npos;
  });
}

bool is_table_name(std::string_view name) {
  const size_t colon = name.find(':');
  const std::string_view qualifier = name.substr(colon == name.npos ? 0 : colon + 1);
  return (colon == name.npos || has_only(name.substr(0, colon), "_")) &&
         has_only(qualifier, "_-.") && !qualifier.starts_with('.') && !qualifier.starts_with('-');
}

}  // namespace

Objection cannot_be_altered(const std::string& table) {
  const std::string_view name =
      std::string_view(table).substr(table.starts_with("default:") ? 8 : 0);
  for (const auto& [prefix, owner] : system_tables) {
    if (name.starts_with(prefix)) return fmt::format("{} is a system table of {}", table, owner);
  }
  if (is_table_name(table)) return std::nullopt;
  return fmt::format("'{}' is not the name of an HBase table", table);
}

Objection names_a_wrong_table(const ConfigChange& change, const trials::Census& census) {
  for (const auto& [name, attributes] : change.families) {
    if (Objection found = cannot_be_altered(name.table)) return found;
    if (name.family.empty() && census.has_siblings(name))
      return fmt::format("the rows do not say which of the families of {} they read", name.table);
    const trials::Family* const family = census.find(name);
    if (family != nullptr && family->is_unlisted && !name.family.empty())
      return fmt::format("the capture's set-up has no {}, so its files may belong to a clone of it",
                         name.text());
  }
  for (const auto& [key, value] : change.assumed) {
    if (!is_table_key(key)) continue;
    const std::string target = target_in(key);
    if (Objection found = cannot_be_altered(target.substr(0, target.find('/')))) return found;
  }
  return std::nullopt;
}

}  // namespace bcsim::gate
