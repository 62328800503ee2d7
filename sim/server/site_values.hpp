#pragma once

#include <optional>
#include <set>

#include "sim/server/site_xml.hpp"

namespace bcsim {

// A site file's values as a RegionServer of one release reads them. What HBase cannot read is
// refused, naming the key, unless its meaning is plain (0,4 or 1 for true): that earns a warning.
class SiteValues {
 public:
  // `overrides` win over the file, and may be written in any way that bcsim reads.
  SiteValues(Overrides properties, Overrides overrides, Release release)
      : properties_(std::move(properties)), overrides_(std::move(overrides)), release_(release) {}

  // Each gives nothing for a key that is unset, or that the release does not have.
  std::optional<std::string> text(std::string_view key, Releases releases = {});
  std::optional<float> number(std::string_view key, Releases releases = {});
  std::optional<bool> flag(std::string_view key, Releases releases = {});
  std::optional<uint64_t> whole(std::string_view key, Releases releases = {});
  // Bytes, or a size such as 10g.
  std::optional<uint64_t> storage_size(std::string_view key, Releases releases = {});
  // As --set would take it. `type` is that of Settings::Resolved.
  std::optional<std::string> setting(std::string_view key, const std::string& type);
  // Warns, if the key is set, that HBase ignores it `when`.
  void ignore(std::string_view key, std::string_view when);

  void warn(std::string warning) { warnings_.insert(std::move(warning)); }

  Release release() const { return release_; }
  // Those that anything has asked for, directly or through ${...}.
  const std::set<std::string>& consulted_keys() const { return consulted_; }
  // The numbers, flags, engine and policy that were read, each spelt as HBase reads it.
  const Overrides& as_read() const { return as_read_; }
  const std::set<std::string>& warnings() const { return warnings_; }

 private:
  const std::string* definition(std::string_view key);
  std::string substituted(std::string value);
  std::string variable(const std::string& name);
  std::string java_number(std::string_view key, std::string value, bool whole);
  template <class Value>
  Value noted(std::string_view key, Value value);

  Overrides properties_;
  Overrides overrides_;
  Release release_;
  std::set<std::string> consulted_;
  Overrides as_read_;
  std::set<std::string> warnings_;
};

}  // namespace bcsim
