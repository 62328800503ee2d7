// How the server that a trace came from was set up.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace bcsim {

struct ServerSetup {
  using Properties = std::map<std::string, std::string>;

  std::string release;                    // as HBase states it, such as "2.6.4"; may be empty
  std::optional<uint64_t> heap;           // bytes, as the JVM reports them and HBase divides them
  std::optional<uint64_t> xmx;            // bytes; above `heap` under some collectors
  std::optional<uint64_t> direct_memory;  // bytes
  Properties properties;                  // HBase's cache and MemStore keys, and no others
  // By table, named as its tenant is, and then by family: attributes such as IN_MEMORY=true.
  std::map<std::string, std::map<std::string, Properties>> families;
  // Values for bcsim's own settings, such as bcsim.storage.latency=250us.
  Properties measured;

  bool operator==(const ServerSetup&) const = default;
};

}  // namespace bcsim
