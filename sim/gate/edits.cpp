#include "sim/gate/edits.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim::gate {
namespace {

// The HBase shell is Ruby. In single quotes only a quote and a backslash mean anything. A name with
// other than printable ASCII is spelt out in bytes, so that no terminal or editor can change it.
std::string ruby_string(const std::string& name) {
  const bool is_plain =
      std::ranges::all_of(name, [](char letter) { return letter >= ' ' && letter <= '~'; });
  std::string text;
  for (const char letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    if (is_plain) {
      text += letter == '\'' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
    } else {
      text += byte < 128 && std::isalnum(byte) != 0 ? std::string{letter}
                                                    : fmt::format("\\x{:02X}", byte);
    }
  }
  return fmt::format("{0}{1}{0}", is_plain ? '\'' : '"', text);
}

// With no family to name, it loops over the table's own: a made-up name would create a family.
std::string alter_statement(const FamilyName& name, const KeyChanges& attributes) {
  const std::string table = ruby_string(name.table);
  std::string family = name.family.empty() ? "family.chomp(':')" : ruby_string(name.family);
  for (const auto& attribute : attributes)
    family += fmt::format(", {} => '{}'", attribute.first, attribute_value(attribute));
  std::string statement = fmt::format("alter {}, {{NAME => {}}}", table, family);
  if (!name.family.empty()) return statement;
  return fmt::format("get_table({}).get_all_columns.each {{ |family| {} }}", table, statement);
}

std::string jvm_options(const Transition& transition, Scope scope) {
  const Jvm& jvm = transition.after.config.jvm;
  const bool has_new_limit = jvm.direct_memory != transition.before.config.jvm.direct_memory;
  const bool has_heap = scope == Scope::whole || prints_the_heap(transition) ||
                        (has_new_limit && !jvm.heap_is_assumed);
  if (!has_heap && !has_new_limit) return "";
  std::optional<uint64_t> limit = direct_memory_option(*transition.after.server);
  if (scope == Scope::difference && (has_new_limit || !jvm.direct_memory))
    limit = jvm.direct_memory;
  std::vector<std::string> options;
  if (has_heap) options.push_back("-Xmx" + jvm_size(jvm.xmx));
  if (limit) options.push_back("-XX:MaxDirectMemorySize=" + jvm_size(*limit));
  return join(options, " ");
}

}  // namespace

Overrides Edits::applied_to(Overrides site) const {
  for (const std::string& key : remove) site.erase(key);
  for (const auto& [key, value] : properties) site[key] = value;
  return site;
}

bool prints_the_heap(const Transition& transition) {
  const Jvm& jvm = transition.after.config.jvm;
  return jvm.xmx != transition.before.config.jvm.xmx ||
         (jvm.heap_is_assumed && transition.change.site.contains(site_key::cache_share));
}

Edits edits_of(const Transition& transition, Scope scope) {
  Edits edits;
  const bool is_hbases = transition.after.is_hbases();
  const KeyChanges& changes = transition.change.site;
  if (is_hbases) edits.properties = cache_properties(transition.after.config);
  if (scope == Scope::difference) {
    std::erase_if(edits.properties, [&](const auto& property) {
      return !changes.contains(property.first) || changes.at(property.first) != property.second;
    });
  }
  for (const auto& [key, value] : changes) {
    const bool is_printed =
        std::ranges::count(edits.properties, key, &PropertyList::value_type::first) > 0;
    if (is_printed || (!is_hbases && !is_what_if(key))) continue;
    if (value) {
      edits.properties.emplace_back(key, *value);
    } else {
      edits.remove.push_back(key);
    }
  }
  if (is_hbases) edits.jvm_options = jvm_options(transition, scope);
  for (const auto& [name, attributes] : transition.change.families) {
    edits.alter.push_back(alter_statement(name, attributes));
    if (!attributes.contains(block_size_attribute)) continue;
    edits.major_compact.push_back("major_compact " + ruby_string(name.table) +
                                  (name.family.empty() ? "" : ", " + ruby_string(name.family)));
  }
  return edits;
}

std::string jvm_size(uint64_t bytes) {
  if (bytes % gib == 0) return fmt::format("{}g", bytes / gib);
  return bytes % mib == 0 ? fmt::format("{}m", bytes / mib) : std::to_string(bytes);
}

}  // namespace bcsim::gate
