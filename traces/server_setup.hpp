// How the server that a trace came from was set up.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace bcsim {

struct ServerSetup {
  using Properties = std::map<std::string, std::string>;

  // Null if the set-up does not state that family.
  const Properties* find(std::string_view table, std::string_view family) const {
    const auto found = families.find(std::string(table));
    if (found == families.end()) return nullptr;
    const auto own = found->second.find(std::string(family));
    return own == found->second.end() ? nullptr : &own->second;
  }
  template <class Test>
  bool has_family_with(Test&& test) const {
    for (const auto& [table, stated] : families) {
      for (const auto& [family, attributes] : stated) {
        if (test(attributes)) return true;
      }
    }
    return false;
  }

  std::string release;                    // as HBase states it, such as "2.6.4"; may be empty
  std::optional<uint64_t> heap;           // bytes, as the JVM reports them and HBase divides them
  std::optional<uint64_t> xmx;            // bytes; above `heap` under some collectors
  std::optional<uint64_t> direct_memory;  // bytes
  Properties properties;                  // HBase's cache and MemStore keys, and no others
  // By table, named as its tenant is, and then by family: attributes such as IN_MEMORY=true,
  // and those of HBase's keys that have another value for its stores than for the server.
  std::map<std::string, std::map<std::string, Properties>> families;
  // Values for bcsim's own settings, such as bcsim.storage.latency=250us.
  Properties measured;
  std::string name;  // the server's host and port; may be empty

  bool operator==(const ServerSetup&) const = default;
};

}  // namespace bcsim
