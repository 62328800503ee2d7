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

KeyChanges changed_keys(const Overrides& from, const Overrides& to);
// The value that a family's attribute has after a change to it.
std::string attribute_value(const KeyChanges::value_type& change);

}  // namespace bcsim
