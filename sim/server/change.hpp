#pragma once

#include "sim/server/config.hpp"

namespace bcsim {

// Each key gets its new value. A key without one is deleted, and HBase's default then holds.
using KeyChanges = std::map<std::string, std::optional<std::string>, std::less<>>;

// The difference between two configurations. What it does not name stays as it is.
struct ConfigChange {
  static ConfigChange between(const ServerConfig& from, const ServerConfig& to);

  ServerConfig applied_to(ServerConfig config) const;
  bool empty() const { return *this == ConfigChange(); }
  // An alter, or a change to the clients, cannot be made for only some servers.
  bool reaches_every_server() const;
  // Two changes overlap if they set the same thing, so that one would undo a part of the other.
  bool overlaps(const ConfigChange& other) const;

  bool operator==(const ConfigChange&) const = default;

  std::optional<Release> release;
  std::optional<Jvm> jvm;
  KeyChanges site;
  std::map<FamilyName, KeyChanges> families;
  KeyChanges assumed;
  std::optional<std::optional<CacheShape>> stated;
};

// Names each difference between two servers, but for their families, as in
// "hbase.bucketcache.size is 96, not 64".
std::vector<std::string> differences(const ServerConfig& from, const ServerConfig& to);
KeyChanges changed_keys(const Overrides& from, const Overrides& to);
// The value that a family's attribute has after a change to it.
std::string attribute_value(const KeyChanges::value_type& change);

}  // namespace bcsim
