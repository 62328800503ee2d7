#pragma once

#include <compare>
#include <string>
#include <string_view>

namespace bcsim {

// A set of HBase releases as inclusive spans: "0.98.17-0.98.24, 1.2.0-". The end may be open.
struct Releases {
  std::string describe() const;

  std::string_view spans = "0.94.0-";
};

struct Release {
  // Takes "2.5.11", a vendor's "2.5.11-hadoop3", or a whole line such as "2.5" or "1.x".
  static Release parse(std::string_view text);

  bool in(Releases releases) const;
  std::string name() const;
  auto operator<=>(const Release&) const = default;  // NOLINT(modernize-use-nullptr): Clang 14

  int major = 2;
  int minor = 6;
  int patch = 6;
};

}  // namespace bcsim
