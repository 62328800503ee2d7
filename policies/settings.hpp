// Public API: Setting, and the readers of Settings.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "common/units.hpp"
#include "policies/release.hpp"

namespace bcsim {

// Texts must be literals, or otherwise outlive the run.
struct Setting {
  std::string_view key;
  std::string fallback;  // the default, as a user would type it
  std::string_view help;
  double min = 0;
  double max = std::numeric_limits<double>::infinity();
  Releases releases;
  std::string_view old_key;  // accepted when `key` is not given
  bool timed_only = false;
  bool dormant = false;  // is among a run's settings only if it is given
};

// Key to value, as typed.
using Overrides = std::map<std::string, std::string, std::less<>>;

// Reading a setting is what declares it: a component asks for its settings while it is built, and
// validation, results and `bcsim policies` all come from the record of what was asked.
class Settings {
 public:
  using Value = std::variant<bool, uint64_t, double, std::string>;
  struct Resolved {
    Setting setting;
    std::string type;
    Value value;
    std::string text;  // `value`, as it could be typed again
  };

  Settings(Overrides given, Release release, bool timed)
      : given_(std::move(given)), release_(release), timed_(timed) {}

  bool flag(const Setting& setting);
  uint64_t count(const Setting& setting);
  double number(const Setting& setting);
  uint64_t bytes(const Setting& setting);
  std::vector<uint64_t> byte_list(const Setting& setting);
  std::vector<double> number_list(const Setting& setting);
  std::string text(const Setting& setting);
  // Matches whatever the case, and returns the choice as it is spelt in `choices`.
  std::string choice(const Setting& setting, const std::vector<std::string>& choices);
  // Only timed runs have delays: without --timed this is zero.
  Nanos delay(Setting setting);

  Release release() const { return release_; }
  bool timed() const { return timed_; }
  // The settings that apply to this run, in the order first asked for.
  const std::vector<Resolved>& resolved() const { return resolved_; }
  bool declares(std::string_view key) const;

 private:
  template <class Parse>
  auto read(const Setting& setting, std::string type, Parse&& parse);

  Overrides given_;
  Release release_;
  bool timed_;
  std::vector<Resolved> resolved_;
};

}  // namespace bcsim
